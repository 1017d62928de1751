"""Solvency II capital requirement of a French euro savings fund."""

__version__ = "0.3.0"

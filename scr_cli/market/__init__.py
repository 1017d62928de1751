"""Curves, rate models, scenario tables and their tests."""

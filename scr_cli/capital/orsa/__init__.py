"""Solvency over the business plan (Vedani and Devineau)."""

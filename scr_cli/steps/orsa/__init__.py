"""orsa: solvency over the business plan, and the overall solvency need."""

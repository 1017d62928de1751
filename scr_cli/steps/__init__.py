"""One package for each step: `step.py` runs it, and `section.py` draws the figures that `summaries` declares."""

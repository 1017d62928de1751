"""One package for each step: `step.py` runs it, `summary.py` declares its figures and `section.py` draws them."""

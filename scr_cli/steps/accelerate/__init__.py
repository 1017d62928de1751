"""accelerate: the SCR of nested, from the most adverse scenarios only."""

"""A French euro savings fund. The formulas are in docs/model.md."""

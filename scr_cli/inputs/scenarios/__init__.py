"""Risk-neutral tables from another generator, or from aggregate."""

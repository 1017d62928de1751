"""aggregate: many scenario paths reduced to a few weighted ones, with the error."""

"""Draw the report from stored tables alone."""

"""One module for each step's section of the report."""

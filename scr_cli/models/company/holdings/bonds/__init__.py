"""Fixed-rate bonds, as ladders of flows and book values by year."""

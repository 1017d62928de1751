"""A life insurer: a company of funds, each with its products, its holdings and its rules."""

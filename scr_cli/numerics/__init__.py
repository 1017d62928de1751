"""Random streams, quantiles, estimates with their errors, and running blocks of work."""

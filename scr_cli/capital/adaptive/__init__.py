"""The SCR to a stated precision: a proxy finds the quantile, and full valuations correct it there."""

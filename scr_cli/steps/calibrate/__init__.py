"""calibrate: the rate model fitted to swaptions, and equity volatility to options."""

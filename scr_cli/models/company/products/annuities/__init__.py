"""Life annuities, in payment or deferred, with reversion."""

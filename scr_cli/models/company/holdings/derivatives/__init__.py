"""Caps, floors, swaptions, swaps and equity puts, which the fund holds to their end."""

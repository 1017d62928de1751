"""Bonds and loans, as ladders of flows and book values by year: fixed, floating, inflation-linked, and with default."""

"""Proxies of own funds by least-squares Monte Carlo or curve fitting, and what they are used for."""

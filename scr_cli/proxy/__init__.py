"""Regression proxies: arrays in, arrays out."""

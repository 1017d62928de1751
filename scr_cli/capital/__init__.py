"""Estimators of own funds and capital, written against the Model protocol."""

"""The optional drivers of risk-neutral paths: inflation and credit. Each is independent of all the others."""

"""generate-scenarios: the curve, the risk-neutral and real-world tables, and their tests."""

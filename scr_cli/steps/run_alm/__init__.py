"""run-alm: today's economic balance sheet."""

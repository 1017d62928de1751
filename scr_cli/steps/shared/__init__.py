"""The work that several steps have in common."""

"""nested: the SCR by full nested simulation."""

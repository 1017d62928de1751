"""anneal: the SCR of nested, by simulated annealing on ranks."""

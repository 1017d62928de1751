"""What carries steps out: their plan and fingerprints, staleness, resuming, memory and the cluster."""

"""Load and check the YAML config."""

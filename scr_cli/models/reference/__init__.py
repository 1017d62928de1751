"""Small contracts with known answers."""

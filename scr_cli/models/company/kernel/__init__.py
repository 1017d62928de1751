"""The jitted projection, which moves a block of paths through each year together."""

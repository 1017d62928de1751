"""Users' files to checked arrays."""

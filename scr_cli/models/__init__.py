"""What is valued."""

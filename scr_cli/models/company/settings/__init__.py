"""What a config says of a fund, its products and its rules."""

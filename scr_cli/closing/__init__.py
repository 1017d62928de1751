"""One closing before any step runs: its inputs as read once, the model built from them, and their review."""

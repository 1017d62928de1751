"""The rules that doubt what a file holds. docs/data-quality.md lists each with its usual range."""

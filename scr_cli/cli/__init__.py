"""Flags, console output and exit codes."""

"""The figures that each step stores. They are all that one step knows of another."""

"""The figures that are read outside the module of their step. They are all that one step knows of another."""

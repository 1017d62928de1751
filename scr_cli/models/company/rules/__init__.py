"""What management and policyholders decide: by the built-in rules, or by the user's own expressions."""

"""One module a subcommand, and the plan that chains them."""

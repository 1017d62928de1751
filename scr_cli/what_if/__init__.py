"""what-if: answers from the stored proxy of instant shocks, with no projection."""

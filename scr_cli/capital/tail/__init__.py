"""Finding the worst outer scenarios while valuing few of them."""

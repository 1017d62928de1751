"""What a fund sells. Each product is one module or package, listed in the catalogue."""

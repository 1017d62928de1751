"""What a fund holds, beside cash. Each kind of holding is one module or package, listed in the catalogue."""

"""The asset list: its lines, their kinds and terms, and the investment funds that are looked through."""

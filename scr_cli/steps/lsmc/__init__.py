"""lsmc: a proxy of own funds, its validation and its SCR."""

"""The standard formula of Delegated Regulation (EU) 2015/35, as far as it touches a euro savings fund."""

"""adaptive: the SCR to a stated precision."""

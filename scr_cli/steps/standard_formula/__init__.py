"""standard-formula: the modular SCR, the MCR and the risk margin, under one regime or both."""

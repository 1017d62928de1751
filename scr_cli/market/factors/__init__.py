"""The laws of the real-world risk factors, one module for each kind. `RealWorld` names the factors that follow them."""

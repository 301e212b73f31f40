"""Job shops, classic and flexible."""

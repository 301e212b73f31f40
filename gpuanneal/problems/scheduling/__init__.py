"""Jobs on a machine, and the move that knows their setups."""

"""Graph bisection, and the move that knows its gains."""

"""Models with constraints."""

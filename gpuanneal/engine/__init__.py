"""The loop that advances chains, and what times, watches and stops it."""

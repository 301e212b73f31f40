"""The one loop that serves every backend: time, progress, stopping, restarts and cooperation."""

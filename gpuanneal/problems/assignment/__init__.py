"""Facilities and their places."""

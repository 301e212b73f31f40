"""Benchmarks with a known optimum."""

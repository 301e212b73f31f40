"""Checkpoints and saved results: versioned `.npz` files without pickle."""

"""Shards of chains on several GPUs or on Dask workers."""

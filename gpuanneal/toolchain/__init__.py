"""The host, its C++ compiler and the kernels' source."""

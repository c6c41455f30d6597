"""The kernels on CPU cores."""

"""The kernels behind one interface: in NumPy, as SIMD on threads, and on a GPU."""

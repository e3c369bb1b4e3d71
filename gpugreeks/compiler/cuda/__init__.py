"""Prints a program as CUDA C++: a header, and the kernels that CuPy launches."""

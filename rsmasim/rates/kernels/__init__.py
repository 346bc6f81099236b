"""Compiled loops of the rate models, imported on first use because Numba is slow to load.

Kernels that call each other share a file: Numba's cache does not notice a change in another one.
"""

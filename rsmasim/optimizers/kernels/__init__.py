"""Compiled loops of the optimisers, imported on first use because Numba is slow to load."""

"""Generators of synthetic traces with known baselines. NumPy only, so they run without torch."""

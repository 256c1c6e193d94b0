"""The papers' experiments and our own comparisons. Each module's `run` prints its tables."""

"""The classical methods, kept as references. Each takes even, finite rows whose peaks point up."""

"""Labelled, lazy and larger-than-memory arrays."""

"""The general rules for reading tables of text."""

"""Files in, files out: recipes, and what a run over many files writes."""

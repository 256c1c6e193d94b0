"""What only older models and pickles need."""

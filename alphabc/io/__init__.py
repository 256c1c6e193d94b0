"""Reading instrument exports and writing results."""

"""Reading instrument exports and writing results. One module for each format."""

"""What every layer shares: the input boundary, the grid, the settings and numerical helpers."""

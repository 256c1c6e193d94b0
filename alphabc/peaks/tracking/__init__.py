"""Following peaks across runs, so that each is measured by one rule in all of them.

`alignment` lines the runs up by their tops. `regions` decides limits and lines once, on the mean of the aligned
runs. `selection` picks those that were asked for, and `measuring` applies them to each run.
"""

"""One file for each format.

Most binary ones are parsed here, because their libraries need a path, trust a header's counts, or crash on damage.
"""

"""Run NumPy code on stand-ins for arrays, and record what it does as ONNX nodes.

This is how the portable graph comes from the package's own functions. Array API libraries would do that only
for code without views or `out=`, on which the package's speed rests. Only as much of NumPy is here as they use.
"""

from alphabc.portable.tracing import functions as functions  # fills the table of NumPy's functions

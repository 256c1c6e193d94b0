"""The inverse hyperbolic sine, which compresses most of the networks' inputs, by the quickest way at hand."""

from typing import Any

import numpy as np
from numpy.lib.introspect import opt_func_info

from alphabc.types import Floats

#: NumPy vectorises its own only with AVX-512. Without that, going through the logarithm is three times quicker.
VECTORISED = any(
    not kernel["current"].startswith("baseline")
    for kernel in opt_func_info("^arcsinh$", "float32").get("arcsinh", {}).values()
)


def by_logarithm(values: Floats, out: Floats | None = None) -> Floats:
    """As `np.arcsinh`, to float32's rounding of 1, up to 1e18. Beyond that it is low by up to log(2)."""
    size = np.abs(values)
    root = size.clip(0, 1e18)  # the square must fit in float32
    root *= root
    root += 1
    size += np.sqrt(root, out=root)
    return np.copysign(np.log(size, out=size), values, out=out)


def asinh(xp: Any, values: Any, out: Floats | None = None) -> Any:
    """For `xp` NumPy or torch. Only NumPy takes `out`."""
    if xp is np:
        return np.arcsinh(values, out=out) if VECTORISED else by_logarithm(values, out)
    return xp.copysign(xp.log(abs(values) + xp.sqrt(values * values + 1)), values)  # torch.asinh is slow

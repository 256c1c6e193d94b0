"""What an array's stored numbers stand for: the gaps, scale and offset of the CF conventions, as in xarray."""

import base64
import struct
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

#: Attributes that describe stored numbers, and would misdescribe decoded ones.
CODING_ATTRIBUTES = (
    "_FillValue", "missing_value", "scale_factor", "add_offset", "_Unsigned", "valid_min", "valid_max", "valid_range"
)  # fmt: skip


@dataclass(frozen=True)
class Coding:
    gaps: tuple[float, ...] = ()  # stored values that mean "not measured"
    scale: float = 1.0
    offset: float = 0.0
    other_sign: bool = False  # integers are stored as signed but meant as unsigned, or the reverse

    @classmethod
    def of_zarr(cls, array: Any) -> "Coding":
        if array.dtype.kind not in "fiu":
            return cls()
        attributes = dict(array.attrs)
        marks = [attributes.get("_FillValue"), *np.ravel(attributes.get("missing_value", [])).tolist()]
        # Zero is what Zarr fills with when nobody chose. Only xarray, in format 2, means a gap by it.
        if array.fill_value != 0 or (array.metadata.zarr_format == 2 and "_ARRAY_DIMENSIONS" in attributes):
            marks.append(array.fill_value)
        gaps = {_number(mark) for mark in marks if mark is not None}
        unsigned = str(attributes.get("_Unsigned")).lower()
        return cls(
            gaps=tuple(sorted(gap for gap in gaps if np.isfinite(gap))),
            scale=float(np.asarray(attributes.get("scale_factor", 1)).item()),
            offset=float(np.asarray(attributes.get("add_offset", 0)).item()),
            other_sign=(array.dtype.kind, unsigned) in (("i", "true"), ("u", "false")),
        )

    @property
    def is_packed(self) -> bool:
        return self.scale != 1 or self.offset != 0

    def decode(self, stored: NDArray[Any]) -> NDArray[Any]:
        """The values meant, with NaN for gaps; `stored` itself if there is nothing to change."""
        values, missing = stored, np.zeros(stored.shape, bool)
        if self.other_sign:
            values = stored.astype(f"{'u' if stored.dtype.kind == 'i' else 'i'}{stored.itemsize}")
        for gap in self.gaps:
            # A Python float is compared in the array's own precision, so -999.9 is found in float32 too.
            missing |= stored == gap
            if self.other_sign:
                missing |= values == gap
        if not self.is_packed and not missing.any():
            return values
        return np.where(missing, np.nan, values.astype(float) * self.scale + self.offset)


def _number(mark: Any) -> float:
    try:
        return float(mark)
    except ValueError:  # xarray writes a float's _FillValue as the base64 of its bytes
        content = base64.standard_b64decode(mark)
        if len(content) != 8:
            raise
        return struct.unpack("<d", content)[0]

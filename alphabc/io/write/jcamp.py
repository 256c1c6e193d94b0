"""Write JCAMP-DX."""

import re
from typing import BinaryIO

import numpy as np

from alphabc.types import Trace


def write_jcamp(stream: BinaryIO, traces: list[Trace]) -> None:
    """Write plain (XY..XY) pairs, which keep uneven x and every digit."""
    linked = len(traces) > 1
    lines = [
        "##TITLE=AlphaBC results",
        "##JCAMP-DX=5.01",
        "##DATA TYPE=LINK",
        f"##BLOCKS={len(traces)}",
    ] * linked
    for number, trace in enumerate(traces, 1):
        x, y = trace.x.tolist(), trace.y.tolist()
        title = re.sub(r"\$(?=\$)", "$ ", " ".join(trace.name.splitlines()))  # $$ would start a comment
        lines += [
            f"##TITLE={title}",
            "##JCAMP-DX=5.01",
            "##DATA TYPE=SPECTRUM",
            *[f"##BLOCK_ID={number}"] * linked,
        ]
        lines += ["##ORIGIN=AlphaBC", "##OWNER=", "##XUNITS=ARBITRARY UNITS", "##YUNITS=ARBITRARY UNITS"]
        lines += [
            "##XFACTOR=1",
            "##YFACTOR=1",
            f"##FIRSTX={x[0]!r}",
            f"##LASTX={x[-1]!r}",
            f"##NPOINTS={len(x)}",
        ]
        lines.append("##XYPOINTS=(XY..XY)")
        lines += [
            f"{a!r}, {b!r}".upper() if np.isfinite(b) else f"{a!r}, ?".upper()
            for a, b in zip(x, y, strict=True)
        ]
        stream.write("\n".join([*lines, "##END=", ""]).encode())
        lines = []
    stream.write(b"##END=\n" * linked)

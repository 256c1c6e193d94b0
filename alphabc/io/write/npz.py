"""Write NumPy .npz archives."""

from typing import Any, BinaryIO

import numpy as np

from alphabc.io.document import Document, same_axis
from alphabc.types import Trace


def write_npz(stream: BinaryIO, document: Document) -> None:
    traces: list[Trace] = document.traces
    arrays: dict[str, Any] = {"names": np.array([trace.name for trace in traces])}
    if len(same_axis(traces)) == 1:
        arrays |= {"x": traces[0].x, "y": np.array([trace.y for trace in traces])}
    else:
        for number, trace in enumerate(traces, 1):
            arrays |= {f"{number}/x": trace.x, f"{number}/y": trace.y}
    if document.layout.label_names:
        arrays |= {
            "label_names": np.array(document.layout.label_names),
            "labels": np.array(document.layout.labels),
        }
    np.savez(stream, **arrays)

"""Write NumPy .npz archives."""

from typing import Any, BinaryIO

import numpy as np

from alphabc.io.document import Document, same_axis
from alphabc.io.write.arrangement import x_label_of


def write_npz(stream: BinaryIO, document: Document, record: str) -> None:
    traces, layout = document.traces, document.layout
    arrays: dict[str, Any] = {"names": np.array([trace.name for trace in traces])}
    if len(same_axis(traces)) == 1:
        arrays |= {"x": traces[0].x, "y": np.array([trace.y for trace in traces])}
    else:
        for number, trace in enumerate(traces, 1):
            arrays |= {f"{number}/x": trace.x, f"{number}/y": trace.y}
    if layout.label_names:
        arrays |= {"label_names": np.array(layout.label_names), "labels": np.array(layout.labels)}
    x_labels = [x_label_of(trace, layout) for trace in traces]
    if any(x_labels):
        arrays["x_label"] = np.array(x_labels)
    if any(trace.y_label for trace in traces):
        arrays["y_label"] = np.array([trace.y_label for trace in traces])
    if any(trace.kind != "auto" for trace in traces):
        arrays["kind"] = np.array([trace.kind for trace in traces])
    arrays |= document.findings
    if record:
        arrays["record"] = np.array(record)
    np.savez(stream, **arrays)

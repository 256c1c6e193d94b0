"""ANDI (AIA) chromatograms in netCDF-3 .cdf files."""

import io

import numpy as np

from alphabc.errors import ReadError
from alphabc.io.document import Document
from alphabc.io.source import Format, Source, Words, starts_with, text_at, with_unit


def _attribute(file: object, name: str) -> str:
    value = getattr(file, name, b"")
    return text_at(value, 0, len(value)) if isinstance(value, bytes) else ""


def _read(source: Source) -> Document:
    from scipy.io import netcdf_file

    with netcdf_file(io.BytesIO(source.content), mmap=False) as file:
        data = {name: variable.data for name, variable in file.variables.items()}
        x_unit, y_unit = _attribute(file, "retention_unit"), _attribute(file, "detector_unit")
    if "ordinate_values" in data:
        y = data["ordinate_values"]
        if "raw_data_retention" in data:
            x = data["raw_data_retention"]
        else:
            delay, interval = float(data.get("actual_delay_time", 0)), float(data["actual_sampling_interval"])
            x = delay + interval * np.arange(len(y))
        words = Words(with_unit("Retention time", x_unit), with_unit("Signal", y_unit))
        return Document(source.traces(x, y, words), "ANDI chromatogram")
    if "total_intensity" in data:
        words = Words("Retention time (s)", "Total ion current")
        traces = source.traces(data["scan_acquisition_time"], data["total_intensity"], words)
        return Document(traces, "ANDI total ion current")
    raise ReadError("is a netCDF file with no ANDI chromatogram")


FORMAT = Format("ANDI", (".cdf",), starts_with(b"CDF\x01", b"CDF\x02"), _read)

"""ANDI (AIA) chromatograms in netCDF-3 .cdf files."""

import io

import numpy as np

from alphabc.errors import ReadError
from alphabc.io.document import Document, traces_of

MAGIC = (b"CDF\x01", b"CDF\x02")


def read_andi(content: bytes) -> Document:
    from scipy.io import netcdf_file

    with netcdf_file(io.BytesIO(content), mmap=False) as file:
        data = {name: variable.data for name, variable in file.variables.items()}
    if "ordinate_values" in data:
        y = data["ordinate_values"]
        if "raw_data_retention" in data:
            return Document(traces_of(data["raw_data_retention"], y), "ANDI chromatogram")
        delay, interval = float(data.get("actual_delay_time", 0)), float(data["actual_sampling_interval"])
        return Document(traces_of(delay + interval * np.arange(len(y)), y), "ANDI chromatogram")
    if "total_intensity" in data:
        return Document(
            traces_of(data["scan_acquisition_time"], data["total_intensity"]), "ANDI total ion current"
        )
    raise ReadError("is a netCDF file with no ANDI chromatogram")

"""AlphaBC removes baseline drift from 1-D spectra, with no parameters to tune.

The public interface is what `__all__` lists, and `alphabc.sklearn.BaselineCorrector`.
"""

import os
import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from alphabc._version import __version__
from alphabc.errors import (
    AlphaBCError,
    AlphaBCWarning,
    InputError,
    MissingExtraError,
    ModelError,
    ReadError,
    ReviewWarning,
)
from alphabc.legacy.moved import MovedModules

if TYPE_CHECKING:
    from alphabc.api import correct, detect_regions
    from alphabc.batch.export import write
    from alphabc.batch.recipe import Recipe
    from alphabc.classical.sparse import Dictionaries
    from alphabc.core.diagnostics import Diagnostic
    from alphabc.engine.results import Corrections
    from alphabc.io.reading import read
    from alphabc.measure import find_peaks, integrate, track_peaks
    from alphabc.peaks import Peak
    from alphabc.peaks.areas import Areas
    from alphabc.results.maps import Map, read_map
    from alphabc.results.tracking import TrackedPeaks
    from alphabc.results.transmittance import Converted, convert
    from alphabc.types import Correction, Trace

# ONNX Runtime starts its telemetry when it is imported, before any call could turn it off. Every
# process that runs AlphaBC, a worker too, passes through here first.
os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")
# First, or the usual finder would load a second copy of a module from within a moved package.
sys.meta_path.insert(0, MovedModules())

__all__ = [
    "AlphaBCError",
    "AlphaBCWarning",
    "Areas",
    "Converted",
    "Correction",
    "Corrections",
    "Diagnostic",
    "Dictionaries",
    "InputError",
    "Map",
    "MissingExtraError",
    "ModelError",
    "Peak",
    "ReadError",
    "Recipe",
    "ReviewWarning",
    "Trace",
    "TrackedPeaks",
    "__version__",
    "convert",
    "correct",
    "detect_regions",
    "find_peaks",
    "integrate",
    "read",
    "read_map",
    "track_peaks",
    "write",
]

# Imported on first use, so that a command pays only for what it needs.
_HOMES = {
    "correct": "api",
    "detect_regions": "api",
    "Dictionaries": "classical.sparse",
    "read": "io.reading",
    "Areas": "peaks.areas",
    "integrate": "measure",
    "write": "batch.export",
    "Map": "results.maps",
    "read_map": "results.maps",
    "Peak": "peaks",
    "find_peaks": "measure",
    "track_peaks": "measure",
    "TrackedPeaks": "results.tracking",
    "Recipe": "batch.recipe",
    "Converted": "results.transmittance",
    "convert": "results.transmittance",
    "Correction": "types",
    "Trace": "types",
    "Corrections": "engine.results",
    "Diagnostic": "core.diagnostics",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'alphabc' has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"alphabc.{_HOMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted(__all__)

"""What a fitted `BaselineCorrector` stores: plain values with a version, which name none of our classes."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from alphabc.core.settings import Settings
from alphabc.engine.blank import Blank
from alphabc.engine.series import Reference, reference_from_plain, reference_to_plain
from alphabc.errors import ModelError
from alphabc.neural.folder import ModelFolder
from alphabc.types import Floats, Rows

FORMAT_VERSION = 3
_SETTINGS: tuple[str, ...] = ("method", "polarity", "kind", "mask", "anchors", "series", "despike", "threads")
_SETTINGS += ("humps", "x_label")  # from version 2
_SETTINGS += ("kind_sets_polarity", "smooth_anchors")  # from version 3


class Fitted(NamedTuple):
    """All that `transform` needs."""

    settings: Settings  # its model is a ModelFolder and its blank a Blank, where it has them
    x: Floats | None
    reference: Reference | None  # of a series
    columns: Floats | None  # what a table's labels must be: those of the table that it was fitted on, or x


def to_plain(fitted: Fitted) -> dict[str, Any]:
    settings, model, reference = fitted.settings, fitted.settings.model, fitted.reference
    plain: dict[str, Any] = {"format_version": FORMAT_VERSION, "x": fitted.x, "columns": fitted.columns}
    plain["options"] = dict(settings.options)
    plain |= {name: getattr(settings, name) for name in _SETTINGS}
    if isinstance(model, ModelFolder):
        plain["model"] = {"name": model.name, "card": model.card, "files": model.files}
    if settings.blank is not None:
        plain["blank"] = settings.blank.plain()
    return plain | reference_to_plain(reference)


def from_plain(plain: dict[str, Any], x_was_given: bool) -> Fitted:
    if (version := plain["format_version"]) > FORMAT_VERSION:
        raise ModelError(
            f"this BaselineCorrector has format {version}, newer than this AlphaBC reads; upgrade AlphaBC"
        )
    model = ModelFolder(**plain["model"]) if "model" in plain else None
    stored: dict[str, Any] = {"kind_sets_polarity": False, "smooth_anchors": False} | {
        name: plain[name] for name in _SETTINGS if name in plain
    }
    blank = Blank.from_plain(plain["blank"]) if "blank" in plain else None
    settings = Settings(model=model, blank=blank, options=plain["options"], **stored)
    columns = plain.get("columns", None if x_was_given else plain["x"])  # version 1 kept them only as x
    return Fitted(settings, plain["x"], reference_from_plain(plain), columns)


def from_unversioned(job: Any, reference: Rows | None) -> Fitted:
    """From the first release, which pickled its internal objects.

    Pickle fills them without calling them, so only the attributes of that time are read here. These names must
    stay importable: `pipeline.Job`, `grid.Grid`, `prepare.AnchorSpec`, `types.Rows`, `methods.Upright`,
    `neural.folder.ModelFolder`, `neural.standard.StandardModel`, `neural.paper.PaperModel`,
    `classical.catalogue.Classical` and `classical.sparse.Dictionaries`.
    """
    held = vars(job.method)
    if "baselines" in held:  # an Upright, round the paper model or a classical method
        held = vars(held["baselines"])
    if "model" in held:
        folder = vars(held["model"])
        method, model = "neural", ModelFolder(folder["name"], folder["card"], folder["files"])
        options = {name: held[name] for name in ("device", "resample") if name in held}
    else:
        method, model, options = held["name"], None, held["options"]
    x = vars(job.grid)["x"]
    anchors: ArrayLike | None = None
    if job.anchors is not None and job.anchors.heights is not None:
        anchors = np.column_stack([job.anchors.x, job.anchors.heights])
    elif job.anchors is not None:
        anchors = np.isin(np.arange(len(x)), job.anchors.points)
    settings = Settings(
        method=method,
        model=model,
        polarity=job.polarity,
        mask=job.mask,
        anchors=anchors,
        smooth_anchors=False,
        series=reference is not None,
        threads=job.threads,
        options=options,
    )
    return Fitted(settings, x, reference, None)

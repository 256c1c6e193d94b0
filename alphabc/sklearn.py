"""A scikit-learn transformer."""

import copy
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from alphabc.core.diagnostics import found_in, in_order
from alphabc.core.grid import MIN_POINTS, ROUNDING
from alphabc.core.numerics.resampling import stretch
from alphabc.core.settings import Settings
from alphabc.engine import pickles
from alphabc.engine.blank import Blank, BlankLike
from alphabc.engine.job import Job, warn, warn_of, warn_of_unused
from alphabc.engine.series import consistency
from alphabc.errors import InputError, require_extra
from alphabc.neural.folder import open_model
from alphabc.scale.lazy import axis_from_labels, unlabelled_blank, with_label_of
from alphabc.types import Floats, Humps, Kind, Polarity

require_extra("sklearn", "sklearn")
from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin  # noqa: E402
from sklearn.utils.validation import check_is_fitted, validate_data  # noqa: E402

__all__ = ["BaselineCorrector"]


def _check_columns(found: Floats | None, fitted: Floats) -> None:
    """scikit-learn compares column labels only if they are text."""
    if found is None or np.array_equal(found, np.arange(len(fitted))):  # as pandas numbers unlabelled columns
        return
    if np.allclose(found, fitted, rtol=0, atol=ROUNDING * np.ptp(fitted) / len(fitted)):
        return
    point = np.nan_to_num(np.abs(found - fitted), nan=np.inf).argmax()
    raise InputError(
        f"the columns' x is not the one that was fitted: column {point} is at {found[point]:g}, "
        f"not {fitted[point]:g}; reorder or interpolate them, or fit again"
    )


class BaselineCorrector(OneToOneFeatureMixin, TransformerMixin, BaseEstimator):
    """Subtract the baseline from each row.

    With `series=True`, `fit` learns the series from the training rows, and `transform` treats any rows in that
    same way. A fitted transformer holds its model and blank, so its pickle needs no other file.

    Parameters
    ----------
    x : array_like of shape (points,), optional
        By default the column labels of a DataFrame, if they are numbers.
    method, model, polarity, kind, humps, mask, anchors, blank, series, despike
        As for `alphabc.correct`.
    options : dict, optional
        The method's own, such as `{"lam": 1e6}`.

    Examples
    --------
    >>> import alphabc
    >>> from alphabc.sklearn import BaselineCorrector
    >>> traces = alphabc.read("examples/kinetics.csv")
    >>> corrector = BaselineCorrector(x=traces[0].x, kind="raman")
    >>> rows = [trace.y for trace in traces]
    >>> corrector.fit(rows).transform(rows).shape
    (12, 512)
    """

    def __init__(
        self,
        *,
        x: ArrayLike | None = None,
        method: str = "neural",
        model: str | None = None,
        polarity: Polarity = "auto",
        kind: Kind = "auto",
        humps: Humps = "auto",
        mask: ArrayLike | None = None,
        anchors: ArrayLike | None = None,
        blank: BlankLike | None = None,
        series: bool = False,
        despike: bool = False,
        options: dict[str, Any] | None = None,
    ) -> None:
        self.x = x
        self.method = method
        self.model = model
        self.polarity = polarity
        self.kind = kind
        self.humps = humps
        self.mask = mask
        self.anchors = anchors
        self.blank = blank
        self.series = series
        self.despike = despike
        self.options = options

    def _rows(self, X: ArrayLike, reset: bool) -> Floats:
        least = 2 if reset else 1  # in transform, a wrong width gets scikit-learn's own message
        return validate_data(
            self, X, reset=reset, dtype=np.float64, ensure_all_finite=False, ensure_min_features=least
        )

    def fit(self, X: ArrayLike, y: object = None) -> "BaselineCorrector":
        """Check the settings against the data, and learn the series if there is one.

        Parameters
        ----------
        X : array_like of shape (traces, points)
        y : ignored

        Returns
        -------
        BaselineCorrector
            Itself.
        """
        rows = self._rows(X, reset=True)
        columns = getattr(X, "columns", None)
        labels = None if columns is None else axis_from_labels(columns)
        x = labels if self.x is None else self.x
        if rows.shape[1] < MIN_POINTS:  # scikit-learn expects a transformer to take any width
            warn(f"rows of {rows.shape[1]} points are too short, and are interpolated to {MIN_POINTS}")
            rows, x = stretch(rows, MIN_POINTS), None
        settings = Settings.of(
            method=self.method,
            model=self.model,
            polarity=self.polarity,
            kind=self.kind,
            humps=self.humps,
            mask=copy.deepcopy(self.mask),
            anchors=copy.deepcopy(self.anchors),
            blank=None if self.blank is None else Blank.of(unlabelled_blank(self.blank, None)),
            series=self.series,
            despike=self.despike,
            **copy.deepcopy(self.options or {}),
        )
        if self.x is None and hasattr(columns, "name"):
            settings = with_label_of(columns, settings)
        warn_of_unused(settings)
        job = Job.of((1, rows.shape[1]), x, 1, settings)
        warn_of(found_in("cyclic_sweep", [job.grid.comes_back]))
        if self.method == "neural":
            settings = replace(settings, model=open_model(self.model))
        reference = job.reference(job.totals(rows)) if self.series else None
        x = None if x is None else job.grid.x.copy()
        self._fitted = pickles.Fitted(settings, x, reference, x if labels is None else labels)
        return self

    def transform(self, X: ArrayLike) -> Floats:
        """Subtract each row's baseline. A `ReviewWarning` says how many rows need review, if any do.

        Parameters
        ----------
        X : array_like of shape (traces, points)

        Returns
        -------
        ndarray of shape (traces, points)
        """
        check_is_fitted(self)
        rows, fitted = self._rows(X, reset=False), self._fitted
        if fitted.columns is not None and hasattr(X, "columns"):
            _check_columns(axis_from_labels(X.columns), fitted.columns)
        points = max(MIN_POINTS, rows.shape[1])
        job = Job.of((1, points), fitted.x, 1, fitted.settings)
        result = job.run(stretch(rows, points), fitted.reference)
        found = [
            each for each in result.diagnostics if each.code != "cyclic_sweep"
        ]  # which `fit` has told of
        if job.origin(fitted.settings).alone:
            found += consistency.in_arrays(result.baseline, result.corrected, 1, job.grid)
        warn_of(in_order(found), related=False)
        if points == rows.shape[1]:
            return result.corrected
        return rows - stretch(result.baseline, rows.shape[1])

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "_fitted")

    def __getstate__(self) -> dict[str, Any]:
        state = dict(super().__getstate__())
        if "_fitted" in state:
            state["_fitted"] = pickles.to_plain(self._fitted)
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        state = {**vars(BaselineCorrector()), **state}  # defaults for the parameters that came later
        if "_job" in state:
            state["_fitted"] = pickles.from_unversioned(state.pop("_job"), state.pop("_reference"))
        elif "_fitted" in state:
            state["_fitted"] = pickles.from_plain(state["_fitted"], state["x"] is not None)
        super().__setstate__(state)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags

"""Transmittance, whose baseline is divided out and not subtracted, and absorbance from it."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias

import numpy as np

from alphabc.engine.results import TRACE_FIELDS
from alphabc.errors import AlphaBCWarning, InputError, unknown
from alphabc.io.words import is_in_thousandths, quantity_of
from alphabc.peaks.saturation import MOST_ABSORBANCE
from alphabc.types import Correction, Floats, Polarity, Trace

Quantity: TypeAlias = Literal["absorbance", "transmittance"]
QUANTITIES = ("absorbance", "transmittance")

#: A baseline that is typically no higher than this is a fraction, and any other is taken to 100%.
HIGHEST_FRACTION = 2.0
#: The highest typical baseline that, with no label to go by, still looks like percent transmittance.
HIGHEST_PERCENT = 120.0

#: The quantities that a sample multiplies.
RATIOS = ("transmittance", "reflectance")


@dataclass(frozen=True, eq=False, repr=False)
class Converted(Correction):
    """The result of `alphabc.convert`: a `Correction` as transmittance or absorbance.

    Attributes
    ----------
    baseline : array
        As before, in the units of the input.
    corrected, uncertainty, polarity
        Of the new quantity. The bands of transmittance point down, and those of absorbance up.
    level : float
        Where `corrected` lies between bands: 100 or 1 for transmittance, 0 for absorbance.
    y_label : str
        The name of the new quantity.
    source : Correction
        What was converted.

    Examples
    --------
    >>> import alphabc
    >>> (spectrum,) = alphabc.read("examples/infrared.csv")
    >>> converted = alphabc.convert(alphabc.correct(spectrum), "transmittance")
    >>> converted.y_label, converted.level
    ('Transmittance (%)', 100.0)
    """

    level: float
    y_label: str
    source: Correction

    def __post_init__(self) -> None:
        for name in (*TRACE_FIELDS, "diagnostics", "origin"):  # what was found in the source still holds
            if name != "polarity":
                object.__setattr__(self, name, getattr(self.source, name))


def from_baseline(result: Correction) -> Floats:
    """The corrected trace with its baseline at zero, as peaks are measured."""
    return result.corrected - result.level if isinstance(result, Converted) else result.corrected


def baseline_under(result: Correction) -> Floats | None:
    """What was subtracted to give `from_baseline`. A converted result's baseline is in other units."""
    return None if isinstance(result, Converted) else result.baseline


def is_logarithm(result: Correction) -> bool:
    """Whether the result is absorbance that was worked out from a transmittance."""
    return isinstance(result, Converted) and result.level == 0 and result.source.polarity != result.polarity


def noise_growth(result: Correction) -> Floats | None:
    """Where a blank was divided out, how many times the usual noise each point has: its bands take away light."""
    if not (
        isinstance(result, Converted) and any(each.details.get("divided") for each in result.diagnostics)
    ):
        return None
    baseline = np.asarray(result.baseline, float)
    loss = _typical(baseline) / np.where(baseline > 0, baseline, np.nan) - 1
    return 1 + 2 * loss.clip(0)  # twice, for the blank's own noise


def _typical(values: Floats) -> float:
    finite = values[np.isfinite(values)]
    return float(np.median(finite)) if len(finite) else np.nan


def is_transmittance(trace: Trace, result: Correction) -> bool:
    """Whether a plain correction is a difference of transmittances, by the file's word or by its look."""
    if isinstance(result, Converted) or result.polarity != "down":
        return False
    if trace.polarity == "down" or quantity_of(trace.y_label) in RATIOS:
        return True
    if trace.kind not in ("auto", "infrared") or quantity_of(trace.y_label) == "absorbance":
        return False
    return 0 < _typical(result.baseline) <= HIGHEST_PERCENT and not _goes_negative(trace.y, result.baseline)


def _goes_negative(y: Floats, baseline: Floats) -> bool:
    """Whether values lie below zero by more than the noise of a saturated band explains."""
    level = _typical(baseline)
    return bool(level <= 0 or (y < -0.25 * level).mean() > 0.02)


def _like(template: Any, values: Floats) -> Any:
    """`values` with the labels of `template`, if it is a pandas or xarray object, and with its gaps."""
    return template * 0 + values


def _divided(result: Correction, to: Quantity, level: float) -> tuple[Converted, int, int]:
    """The conversion, with how many points were saturated and how many had no baseline to divide by."""
    baseline = np.asarray(result.baseline, float)
    y = baseline + np.asarray(result.corrected, float)
    if np.any(np.asarray(result.polarity) == "up"):
        raise InputError("its peaks point up, so it is not transmittance; if it is, set the polarity to down")
    if _goes_negative(y, baseline):
        raise InputError(
            "it runs well below zero, so it is not transmittance; was a baseline subtracted already?"
        )
    opaque = baseline <= 0
    divisor = np.where(opaque, np.nan, baseline)
    ratio, least = y / divisor, 10**-MOST_ABSORBANCE
    if to == "transmittance":
        values, slope = level * ratio, level * np.abs(ratio) / divisor
        polarity, label = result.polarity, "Transmittance (%)" if level == 100 else "Transmittance"
    else:
        values, slope = -np.log10(np.maximum(ratio, least)), 1 / (np.log(10) * divisor)
        polarity, label, level = _turned(result.polarity), "Absorbance", 0.0
    band = None if result.uncertainty is None else result.uncertainty * slope
    converted = Converted(
        result.baseline, _like(result.corrected, values), band, polarity, level, label, result
    )
    return converted, int((ratio < least).sum()), int(opaque.sum())


def _turned(polarity: Any) -> Any:
    turned = np.where(np.asarray(polarity) == "down", "up", "both")
    return turned if turned.ndim else str(turned)


def _from_absorbance(result: Correction, to: Quantity, y_label: str) -> Converted:
    if to == "absorbance":
        return Converted(
            result.baseline, result.corrected, result.uncertainty, result.polarity, 0.0, y_label, result
        )
    unit = 1e-3 if is_in_thousandths(y_label) else 1.0
    values = 100 * 10 ** (-unit * result.corrected)
    band = None if result.uncertainty is None else np.log(10) * unit * values * result.uncertainty
    polarity = {"up": "down", "down": "up"}.get(result.polarity, "both")
    return Converted(result.baseline, values, band, polarity, 100.0, "Transmittance (%)", result)


def _cautions(to: Quantity, saturated: int, opaque: int) -> list[str]:
    cautions = []
    if saturated:
        treatment = (
            f"given an absorbance of {MOST_ABSORBANCE:g}" if to == "absorbance" else "kept as they are"
        )
        cautions.append(
            f"{saturated:,} of the points are saturated (no light, or less than none) and are {treatment}; "
            "the heights and areas of their bands cannot be trusted"
        )
    if opaque:
        cautions.append(f"the baseline is not above zero at {opaque:,} of the points, which are left as gaps")
    return cautions


def _check(results: Sequence[Correction], to: str) -> None:
    if to not in QUANTITIES:
        raise InputError(unknown("quantity", to, QUANTITIES))
    for result in results:
        if not isinstance(result, Correction) or isinstance(result, Converted):
            raise InputError("only a result of alphabc.correct can be converted")


def convert(result: Correction, to: Quantity, *, percent: bool | None = None) -> Converted:
    """Divide a transmittance spectrum by its baseline, where `alphabc.correct` subtracted it.

    Parameters
    ----------
    result : Correction
        Of transmittance or reflectance, with peaks that point down; any number of traces.
    to : {"absorbance", "transmittance"}
        Transmittance is `y / baseline`, and absorbance is -log10 of that, but at most 5.
    percent : bool, optional
        Whether transmittance lies at 100 or at 1. By default at 1 if the median baseline is at most 2.

    Returns
    -------
    Converted
        Saturated points give a warning, as do those where the baseline is not positive, which become NaN.

    Raises
    ------
    InputError
        If the peaks point up, or the values run well below zero.

    Examples
    --------
    >>> import alphabc
    >>> (spectrum,) = alphabc.read("examples/infrared.csv")
    >>> absorbance = alphabc.convert(alphabc.correct(spectrum), "absorbance")
    >>> absorbance.y_label, absorbance.polarity
    ('Absorbance', 'up')
    """
    _check([result], to)
    if percent is None:
        percent = _typical(np.asarray(result.baseline, float)) > HIGHEST_FRACTION
    try:
        converted, saturated, opaque = _divided(result, to, 100.0 if percent else 1.0)
    except InputError as problem:
        raise InputError(f"cannot convert the trace to {to}: {problem}") from None
    cautions = _cautions(to, saturated, opaque)
    if any(each.code == "blank_subtracted" and not each.details for each in result.diagnostics):
        cautions.append(
            "the blank was subtracted in transmittance, which leaves part of its bands; to have it divided out, "
            'give it as a Trace with y_label="Transmittance"'
        )
    for caution in cautions:
        warnings.warn(caution, AlphaBCWarning, stacklevel=2)
    return converted


def convert_traces(
    traces: Sequence[Trace], results: Sequence[Correction], to: Quantity
) -> tuple[list[Correction], list[str]]:
    """A file's results as `to`, and what the user must be told. Declared absorbance is taken as such."""
    _check(results, to)
    # One scale for a file, so that a dark sample among others in percent is not taken for a fraction.
    in_percent = any(_typical(result.baseline) > HIGHEST_FRACTION for result in results)
    converted: list[Correction] = []
    saturated = opaque = 0
    for trace, result in zip(traces, results, strict=True):
        if quantity_of(trace.y_label) == "absorbance":
            converted.append(_from_absorbance(result, to, trace.y_label))
            continue
        if not np.isfinite(trace.y).any():  # an empty trace has no polarity to object to
            result = replace(result, polarity="down")
        try:
            one, flat, dark = _divided(result, to, 100.0 if in_percent or "%" in trace.y_label else 1.0)
        except InputError as problem:
            raise InputError(f"cannot convert {trace.name or 'the trace'} to {to}: {problem}") from None
        converted.append(one)
        saturated, opaque = saturated + flat, opaque + dark
    return converted, _cautions(to, saturated, opaque)


def corrected_traces(traces: Sequence[Trace], results: Sequence[Correction]) -> list[Trace]:
    """The traces to write: the corrected values, under the label and polarity of their quantity."""
    written = []
    for trace, result in zip(traces, results, strict=True):
        if isinstance(result, Converted):
            polarity: Polarity = "auto" if result.polarity == "both" else result.polarity
            trace = replace(trace, y_label=result.y_label, polarity=polarity)
        elif trace.y_label and is_transmittance(trace, result):
            trace = replace(trace, y_label=f"{trace.y_label} - baseline")
        written.append(replace(trace, y=result.corrected))
    return written

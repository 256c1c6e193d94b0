from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import alphabc
from alphabc.bench.measures import gaussian
from alphabc.results.peaks import list_peaks
from alphabc.results.plot import correction_figure
from alphabc.results.transmittance import convert_traces
from alphabc.types import Correction, Trace

X = np.linspace(4000, 400, 1801)
BASELINE = 80 + X / 400
ABSORBANCE = 0.6 * gaussian(X, 1100, 15) + 0.3 * gaussian(X, 2900, 30)
PERCENT = BASELINE * 10**-ABSORBANCE


def fitted(y, baseline=BASELINE, polarity="down"):
    return Correction(baseline, y - baseline, np.full(len(y), 0.1), polarity)


def trace_of(y, y_label="%T"):
    return Trace(name="a", x=X, y=y, x_label="cm-1", y_label=y_label)


@pytest.mark.parametrize("level", [100, 1])
def test_the_baseline_is_divided_out(level):
    result = fitted(PERCENT * level / 100, BASELINE * level / 100)
    assert_allclose(alphabc.convert(result, "transmittance").corrected, level * 10**-ABSORBANCE)
    absorbance = alphabc.convert(result, "absorbance")
    assert_allclose(absorbance.corrected, ABSORBANCE, atol=1e-12)
    assert absorbance.polarity == "up"


@pytest.mark.parametrize("to", ["absorbance", "transmittance"])
def test_the_uncertainty_is_what_a_shift_of_the_baseline_does(to):
    result, shifted = (alphabc.convert(fitted(PERCENT, BASELINE + shift), to) for shift in (0, 0.1))
    assert_allclose(result.uncertainty, np.abs(shifted.corrected - result.corrected), rtol=0.01)


@pytest.mark.parametrize(
    ("to", "heights", "label"),
    [("absorbance", [0.6, 0.3], "Absorbance"), ("transmittance", [-74.88, -49.88], "Transmittance (%)")],
)
def test_peaks_and_plots_follow(to, heights, label):
    trace, result = trace_of(PERCENT), alphabc.convert(fitted(PERCENT), to)
    peaks = list_peaks([trace], [result]).peaks[0]
    assert [peak.height for peak in peaks] == pytest.approx(heights, rel=0.005)
    raw, converted = correction_figure([trace], [result], "", [peaks]).axes
    assert (raw.get_ylabel(), converted.get_ylabel(), converted.get_xlabel()) == ("%T", label, "cm-1")
    assert_allclose(
        sorted(text.xy[1] - result.level for text in converted.texts), sorted(heights), rtol=0.005
    )


@pytest.mark.parametrize("seed", range(4))
def test_a_saturated_band_is_capped_reported_and_listed_once(seed):
    y = PERCENT * 10 ** (-6 * gaussian(X, 1720, 20)) + np.random.default_rng(seed).normal(0, 0.15, len(X))
    with pytest.warns(alphabc.AlphaBCWarning, match="saturated.*absorbance of 5"):
        result = alphabc.convert(fitted(y), "absorbance")
    assert set(result.corrected[y <= 0]) == {5}
    peaks = list_peaks([trace_of(y)], [result]).peaks[0]
    assert [peak.position for peak in peaks] == pytest.approx([1100, 1720, 2900], abs=25)
    assert [peak.saturated for peak in peaks] == [False, True, False]
    with pytest.warns(alphabc.AlphaBCWarning, match="kept as they are"):
        assert alphabc.convert(fitted(y), "transmittance").corrected.min() < 0


def test_a_strong_band_with_wings_keeps_its_height():
    y = BASELINE * 10 ** (-3 / (1 + ((X - 1500) / 10) ** 2))
    ((peak,),) = list_peaks([trace_of(y)], [alphabc.convert(fitted(y), "absorbance")]).peaks
    assert (peak.height, peak.width) == pytest.approx((3, 20), rel=0.03)


def test_a_baseline_at_zero_leaves_gaps():
    baseline = np.where(X < 420, 0, BASELINE)
    with pytest.warns(alphabc.AlphaBCWarning, match="not above zero at 10 "):
        result = alphabc.convert(fitted(PERCENT, baseline), "absorbance")
    assert (np.isnan(result.corrected) == (X < 420)).all()


def test_what_is_not_transmittance_is_refused():
    result = fitted(PERCENT)
    for wrong, words in [
        (replace(result, polarity="up"), "point up"),
        (fitted(PERCENT - BASELINE, 0 * BASELINE), "below zero"),
        (alphabc.convert(result, "transmittance"), "only a result"),
    ]:
        with pytest.raises(alphabc.InputError, match=words):
            alphabc.convert(wrong, "absorbance")


@pytest.mark.parametrize(("label", "scale"), [("Absorbance", 1), ("Absorbanz", 1), ("mAU", 1000)])
def test_declared_absorbance_is_subtracted_first(label, scale):
    y = scale * ABSORBANCE + BASELINE
    traces, results = [trace_of(y, label)], [fitted(y, polarity="up")]
    for to, expected in (("absorbance", scale * ABSORBANCE), ("transmittance", 100 * 10**-ABSORBANCE)):
        (result,), _ = convert_traces(traces, results, to)
        assert_allclose(result.corrected, expected, atol=1e-9)

"""Accuracy and speed beside a grid of pybaselines settings, on traces whose baselines are known."""

import time
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from alphabc.api import correct
from alphabc.bench.measures import area_error, seconds, show, typical
from alphabc.classical.libraries import pybaselines, stiffness
from alphabc.errors import ReadError
from alphabc.synthetic.traces import draw_trace
from alphabc.types import Floats

Known = tuple[Floats, Floats, Floats]  # x, y, baseline
WHITTAKER = ("asls", "airpls", "arpls", "iarpls", "aspls", "drpls", "psalsa", "derpsalsa")


def _settings(points: int, quick: bool) -> Iterator[tuple[str, str, dict[str, Any]]]:
    for name in WHITTAKER[: 2 if quick else None]:
        for power in range(2, 10, 4 if quick else 1):
            yield f"{name} lam=1e{power}", name, {"lam": stiffness(10.0**power, points)}
    if quick:
        return
    for power in range(-1, 7):
        yield f"mixture_model lam=1e{power}", "mixture_model", {"lam": 10.0**power}
    for order in (2, 4, 6, 9, 13):
        yield f"imodpoly order={order}", "imodpoly", {"poly_order": order}
    for share in (0.01, 0.02, 0.04, 0.08, 0.16):
        half = max(2, int(share * points))
        yield (
            f"snip window={share}",
            "snip",
            {"max_half_window": half, "decreasing": True, "smooth_half_window": points // 400},
        )
        for name in ("mor", "rolling_ball"):
            yield f"{name} window={share}", name, {"half_window": half}


def _load(data: Path) -> dict[str, list[Known]]:
    sets = {}
    for path in sorted(data.glob("*.npz")) if data.is_dir() else [data]:
        try:
            with np.load(path, allow_pickle=False) as file:
                names = [key.removesuffix("/baseline") for key in file.files if key.endswith("/baseline")]
                parts = (
                    [file[f"{name}/{part}"].astype(float) for part in ("x", "y", "baseline")]
                    for name in names
                )
                sets[path.stem] = [(x, y, baseline) for x, y, baseline in parts]
        except (ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile) as problem:
            raise ReadError(f"{path}: is not a set of traces ({problem})") from None
        if any(
            y.shape != baseline.shape or not np.isfinite(y - baseline).all()
            for _, y, baseline in sets[path.stem]
        ):
            raise ReadError(f"{path}: each trace and its baseline must be finite and of one length")
    if not any(sets.values()):
        raise ReadError(f"{data}: holds no .npz with NAME/x, NAME/y and NAME/baseline")
    return {name: traces for name, traces in sets.items() if traces}


def _synthetic(seed: int, count: int) -> dict[str, list[Known]]:
    rng, x = np.random.default_rng([3, seed]), np.arange(1500.0)
    families = ("raman", "infrared", "diffraction", "chromatogram")
    return {
        f"synthetic {name}": [(x, *draw_trace(rng, len(x), name)) for _ in range(count)] for name in families
    }


def _peer_results(trace: Known, quick: bool) -> list[tuple[float, float]]:
    """The error and the time of each setting."""
    _, y, truth = trace
    results = []
    for _, name, options in _settings(len(y), quick):
        start = time.perf_counter()
        try:
            error = area_error(y, truth, pybaselines(name, y[None], **options)[0])
        except ValueError:
            error = np.nan
        results.append((error if np.isfinite(error) else 1e3, time.perf_counter() - start))
    return results


def run(seed: int, quick: bool, data: Path | None) -> None:
    labels, rows, ratios = [label for label, _, _ in _settings(1000, quick)], [], []
    for name, traces in (_synthetic(seed, 2 if quick else 16) if data is None else _load(data)).items():
        ours = typical(np.array([area_error(y, truth, correct(y, x).baseline) for x, y, truth in traces]))
        our_time = seconds(lambda traces=traces: [correct(y, x) for x, y, _ in traces]) / len(traces)  # type: ignore[misc]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # poor settings are part of the grid
            errors, times = np.array(
                [_peer_results(trace, quick) for trace in traces]
            ).T  # (settings, traces)
        best = typical(errors).argmin()
        tuned, oracle = typical(errors[best]), typical(errors.min(axis=0))
        ratios.append([ours / tuned, ours / oracle])
        rows.append(
            [
                name,
                len(traces),
                100 * ours,
                100 * tuned,
                100 * oracle,
                1e3 * our_time,
                1e3 * np.median(times[best]),
                labels[best],
            ]
        )
    header = ["set", "traces", "ours %", "tuned %", "oracle %", "ours ms", "tuned ms", "tuned is"]
    show(
        f"Baseline error beside {len(labels)} pybaselines settings, and time for one trace at a time",
        header,
        rows,
        2,
    )
    tuned, oracle = np.exp(np.log(ratios).mean(axis=0))
    print(
        f"\nOur error is {tuned:.2f} of the best setting for each set, and {oracle:.2f} of the best for each trace."
    )
    print(
        "Tuned is the best one setting for a set, the oracle the best for each trace; both know the answers."
    )
    if data is None:
        print(
            "These traces come from the generator that the model learned from, which favours it. Pass your own."
        )

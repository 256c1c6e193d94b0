"""Endless batches of synthetic traces in the form that each network takes."""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy import ndimage

from alphabc.core.grid import bridge
from alphabc.core.kinds import HUMPS, NAMES
from alphabc.neural.paper.windows import scale_windows
from alphabc.neural.standard import spline
from alphabc.neural.standard.bins import BINS, split, to_bins
from alphabc.neural.standard.features import Evidence, bins_per_point, context_of, gather_evidence, high_pass
from alphabc.synthetic.draw import Rng, chance, log_uniform, random_field
from alphabc.synthetic.framing import PEAKS_PART, Framed, draw_framing, draw_scene
from alphabc.synthetic.humps import humps_kept, humps_removed
from alphabc.synthetic.mix import Mix
from alphabc.synthetic.paper import PaperRanges, draw_windows
from alphabc.synthetic.scene import Scene
from alphabc.synthetic.traces import Sample, measure_twins, minor_sign, with_both_signs
from alphabc.types import Bools, Floats

#: Named float32 arrays whose first axis is the sample.
Batch: TypeAlias = dict[str, Floats]

SAME_LENGTH = 8  # traces that are binned together
POOL = 16384


def joined(parts: list[Batch]) -> Batch:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def paper_batch(y: Floats, baseline: Floats, trusted: Bools | None = None) -> Batch:
    """Windows (rows, 100) and their baselines, scaled alike. Only `trusted` points are trained on."""
    windows, low, span = scale_windows(y)
    return {
        "windows": windows,
        "truth": ((baseline - low) / np.where(span > 0, span, 1)).astype(np.float32),
        "trusted": np.ones_like(windows) if trusted is None else trusted.astype(np.float32),
    }


def paper_batches(rng: Rng, size: int, ranges: PaperRanges) -> Iterator[Batch]:
    while True:
        yield paper_batch(*draw_windows(rng, size, ranges))


class Hints(NamedTuple):
    """What the file or the user says of a trace."""

    kind: str = "auto"
    humps: str = "auto"
    span: float | None = None


class TrainingRows(NamedTuple):
    """Traces of one length whose peaks point up, and what is known of each. Arrays have a row for each."""

    y: Floats
    baseline: Floats
    hints: list[Hints]
    both_signs: Bools
    told_both: Bools
    upright: Bools  # the others are shown upside down
    spectra: Floats  # how many whole spectra's worth of baseline each holds
    valid: Bools | None = None
    trusted: Bools | None = None

    @classmethod
    def plain(
        cls, y: Floats, baseline: Floats, hints: Hints | None = None, both_signs: bool = False
    ) -> "TrainingRows":
        rows, both = len(y), np.full(len(y), both_signs)
        return cls(y, baseline, [hints or Hints()] * rows, both, both, np.ones(rows, bool), np.ones(rows))


@cache
def _supple_factor() -> Floats:
    """Of a spline about as supple as the networks ever ask for."""
    return spline.factorise(np.repeat([[1.0, 0.3, 0.0]], [BINS, spline.SEGMENTS, spline.SEGMENTS], axis=1))


def _edges(truth: Floats, seen: Evidence, area: Floats) -> Bools:
    """The bins where the baseline turns too sharply for a spline, and no peak hides it."""
    drawn = spline.at_bins(spline.solve(_supple_factor(), spline.project(truth)))
    misfit = ndimage.maximum_filter1d(np.abs(truth - drawn), 7, axis=1)
    return misfit > np.maximum(np.maximum(0.2 * area[:, None], 1.5 * seen.noise), np.abs(seen.mean - truth))


def standard_batch(examples: TrainingRows) -> Batch:
    signs, points = np.where(examples.upright, 1.0, -1.0)[:, None], examples.y.shape[1]
    bins, frame = to_bins(examples.y * signs, examples.valid)
    context = np.concatenate([context_of(points, *hints) for hints in examples.hints], axis=1)
    both_signs = examples.told_both[:, None].astype(np.float32)
    seen = gather_evidence(bins, high_pass(bins.mean), both_signs, context, bins_per_point(points))
    truth = frame.enter(examples.baseline * signs, np.arange(points, dtype=float)).astype(np.float32)
    truth = split(truth).mean(axis=1)
    scale = np.where(frame.scale > 0, frame.scale, 1)
    # Spikes are capped so that they do not excuse a poor baseline.
    area = np.minimum(np.abs(examples.y - examples.baseline), 2 * scale).mean(axis=1) / scale[:, 0] + 3e-4
    batch = {
        **seen._replace(inputs=seen.inputs.swapaxes(0, 1), context=context.swapaxes(0, 1))._asdict(),
        "truth": truth,
        "area": area,
        "edges": _edges(truth, seen, area),
        "trusted": bins.cover if examples.trusted is None else split(1.0 - examples.trusted).max(axis=1) == 0,
        "upright": examples.upright,
        "both_signs": examples.both_signs,
        "told_both": examples.told_both,
        "zoom": np.log2(examples.spectra),
        "twin_of_next": np.zeros(len(truth)),
    }
    return {name: values.astype(np.float32, copy=False) for name, values in batch.items()}


def _hints(rng: Rng, framed: Framed, humps: str, with_span: bool) -> Hints:
    """Half of the traces come with no kind, and a few with a wrong one, so that it does little harm."""
    span = framed.scene.span if with_span and chance(rng, 0.75) else None
    if chance(rng, 0.5):
        return Hints("auto", humps)
    if chance(rng, 0.94):
        return Hints(framed.kind, humps, span)
    wrong = NAMES[rng.integers(1, len(NAMES))]
    # Told "region", a network must keep the main band, unless narrow peaks all along say otherwise.
    return Hints(wrong if wrong != "region" or framed.sharp else "auto", humps)


def _signed(rng: Rng, framed: Framed, framing: str, mix: Mix, untold: bool) -> tuple[Scene, bool, bool]:
    """The scene, whether its peaks plainly point both ways, and whether the networks are told that they do."""
    scene, by_nature = framed.scene, framed.family in ("derivative", "dichroism")
    if not by_nature:
        if not chance(rng, mix.both_signs):
            return scene, False, chance(rng, 0.007)  # a user says "both" of a whole file
        scene = with_both_signs(rng, scene, draw_scene(rng, framing, len(scene.signal), mix.families).scene)
    # Wide bands of both signs look like bands of one sign on a lower baseline: only a user can know.
    plain = (by_nature or framed.family in PEAKS_PART) and minor_sign(scene) > 1
    return scene, plain, not (untold and plain and chance(rng, 0.55))


def _with_humps(rng: Rng, framed: Framed, mix: Mix, both_signs: bool) -> tuple[Framed, str]:
    """Most scenes as they are, and some as a user has asked for them."""
    chances = (1 - mix.humps_kept - mix.humps_removed, mix.humps_kept, mix.humps_removed)
    scene, word = framed.scene, rng.choice(HUMPS, p=chances)
    if word == "keep":
        return framed._replace(scene=humps_kept(scene, both_signs), spectra=1.0), word
    if word == "remove":
        if chance(rng, 0.35):  # those who ask have more in their background than most
            lumps = random_field(rng, len(scene.signal), log_uniform(rng, 0.03, 0.12) / framed.spectra)
            scene = scene._replace(baseline=scene.baseline + log_uniform(rng, 0.02, 0.6) * lumps)
        return framed._replace(scene=scene if framed.spectra > 1 else humps_removed(scene, both_signs)), word
    return framed, word


def _gaps(rng: Rng, points: int) -> Bools:
    index, valid = np.arange(points), np.ones(points, bool)
    for place in rng.uniform(-0.05, 1, rng.integers(1, 4)) * points:
        valid &= (index < place) | (index > place + log_uniform(rng, 0.005, 0.2) * points)
    return valid


def _twins(rng: Rng, scenes: int, mix: Mix, with_hints: bool) -> Batch:
    """Scenes of one framing and length, each measured twice, in neighbouring rows."""
    framing, points = draw_framing(rng, mix.framings)
    samples, facts, valid = list[Sample](), [], np.ones((2 * scenes, points), bool)
    for number in range(scenes):
        framed = draw_scene(rng, framing, points, mix.families)
        scene, both_signs, told_both = _signed(rng, framed, framing, mix, untold=with_hints)
        framed, humps = framed._replace(scene=scene), "auto"
        if with_hints:
            framed, humps = _with_humps(rng, framed, mix, both_signs or told_both)
        samples += measure_twins(rng, framed.scene)
        upright = both_signs or told_both or chance(rng, 0.93)
        facts += [
            (_hints(rng, framed, humps, with_hints), both_signs, told_both, upright, framed.spectra)
        ] * 2
        if points > 100 and chance(rng, 0.05):
            valid[2 * number : 2 * number + 2] = _gaps(rng, points)
    y, baseline = (np.array(field) for field in zip(*samples, strict=True))
    bridge(y, valid)
    words, *others = zip(*facts, strict=True)
    examples = TrainingRows(y, baseline, list(words), *map(np.array, others))
    return standard_batch(examples if valid.all() else examples._replace(valid=valid))


def standard_batches(rng: Rng, size: int, reuse: int, mix: Mix, with_hints: bool = True) -> Iterator[Batch]:
    """Draw batches from a pool that is renewed as it goes, each trace serving about `reuse` times.

    A trace costs more to make than to learn from, and a few repeats teach nearly as well as new ones.
    About half of a batch is pairs of twins. Without `with_hints` there are no spans or `humps`, and both signs
    are always declared, as `standard-2` needs.
    """
    pool, made, served, pairs = dict[str, Floats](), 0, 0, size // 4
    while True:
        while made < 2 * size + served / reuse:
            fresh = _twins(rng, SAME_LENGTH // 2, mix, with_hints)
            pool = pool or {
                name: np.empty((POOL, *rows.shape[1:]), np.float32) for name, rows in fresh.items()
            }
            for name, values in fresh.items():
                pool[name][made % POOL : made % POOL + SAME_LENGTH] = values
            made += SAME_LENGTH
        scenes = min(made, POOL) // 2
        firsts = 2 * rng.choice(scenes, size - pairs, replace=size > scenes)
        paired = firsts[:pairs].repeat(2) + np.tile([0, 1], pairs)
        picked = np.concatenate([paired, firsts[pairs:] + rng.integers(2, size=size - 2 * pairs)])
        batch = {name: values[picked] for name, values in pool.items()}
        batch["twin_of_next"][: 2 * pairs : 2] = 1
        served += size
        yield batch

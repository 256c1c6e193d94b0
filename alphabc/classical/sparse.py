"""Baseline correction by sparse representation: Yu, You, Mou, Jiang, Ou and Zhou (2013)."""

import os
import zipfile
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from alphabc.core.numerics.noise import white_noise
from alphabc.core.numerics.resampling import shrink, stretch
from alphabc.errors import InputError, ModelError
from alphabc.io.files import atomic_file
from alphabc.types import Floats

FORMAT_VERSION = 1
SHIPPED = Path(__file__).with_name("dictionaries.npz")


def omp(atoms: Floats, y: Floats, most: int, tolerance: Floats | float = 0.0) -> Floats:
    """Orthogonal matching pursuit for all rows at once: codes (rows, atoms) over unit `atoms` (atoms, points).

    A row stops at `most` atoms, or when its residual's norm is under its `tolerance`.
    """
    count, most = len(y), min(most, *atoms.shape)
    residual, chosen = y.copy(), np.zeros((count, most), int)
    basis = np.zeros((count, most, y.shape[1]))  # the chosen atoms, made orthonormal
    limit = np.maximum(tolerance, 1e-9 * np.linalg.norm(y, axis=1))
    for step in range(most):
        chosen[:, step] = np.abs(residual @ atoms.T).argmax(axis=1)
        new, earlier = atoms[chosen[:, step]], basis[:, :step]
        new = new - ((earlier @ new[..., None]).transpose(0, 2, 1) @ earlier)[:, 0]
        length = np.linalg.norm(new, axis=1)
        going = np.flatnonzero((np.linalg.norm(residual, axis=1) > limit) & (length > 1e-6))
        basis[going, step] = new[going] / length[going, None]
        residual -= (residual * basis[:, step]).sum(axis=1, keepdims=True) * basis[:, step]
    triangle = np.triu(basis @ atoms[chosen].transpose(0, 2, 1))
    triangle += np.eye(most) * ~basis.any(axis=2, keepdims=True)  # steps not taken get a code of 0
    codes = np.zeros((count, len(atoms)))
    np.add.at(
        codes, (np.arange(count)[:, None], chosen), np.linalg.solve(triangle, basis @ y[..., None])[..., 0]
    )
    return codes


def k_svd(examples: Floats, size: int, sparsity: int, rounds: int, rng: np.random.Generator) -> Floats:
    """Learn `size` unit atoms over which each example has a code of `sparsity` terms."""
    examples = examples[examples.any(axis=1)]
    examples = examples / np.linalg.norm(examples, axis=1, keepdims=True)
    atoms = examples[rng.permutation(len(examples))[:size]].copy()
    for _ in range(rounds):
        codes = omp(atoms, examples, sparsity)
        residual = examples - codes @ atoms
        worst = iter(np.argsort(-np.linalg.norm(residual, axis=1)))
        for number, atom in enumerate(atoms):
            users = np.flatnonzero(codes[:, number])
            if not len(users):
                atom[:] = examples[next(worst)]
                continue
            without = residual[users] + np.outer(codes[users, number], atom)  # equation 13
            left, strengths, right = np.linalg.svd(without, full_matrices=False)
            atom[:], codes[users, number] = right[0], strengths[0] * left[:, 0]
            residual[users] = without - np.outer(codes[users, number], atom)
    return atoms


@dataclass(frozen=True, eq=False)
class Dictionaries:
    """The shapes of peaks and of baselines from which `method="sparse"` builds a trace.

    Each shape, or atom, spans the whole trace, whatever its length.

    Attributes
    ----------
    peaks : ndarray, shape (atoms, points)
        The shapes of the signal.
    baselines : ndarray, shape (atoms, points)
        The shapes of the drift.

    Examples
    --------
    >>> import alphabc
    >>> spectra = [trace.y for trace in alphabc.read("examples/kinetics.csv")]
    >>> known = alphabc.correct(spectra[:8], method="arpls", polarity="up")
    >>> learned = alphabc.Dictionaries.learn(known.corrected, known.baseline, peak_atoms=3, baseline_atoms=3)
    >>> learned.save("mine.npz")
    >>> len(alphabc.Dictionaries.load("mine.npz").peaks)
    3
    >>> rest = alphabc.correct(spectra[8:], method="sparse", dictionaries=learned, polarity="up")
    """

    peaks: Floats
    baselines: Floats

    @classmethod
    def learn(
        cls,
        peaks: ArrayLike,
        baselines: ArrayLike,
        *,
        peak_atoms: int = 32,
        baseline_atoms: int = 8,
        sparsity: int = 4,
        seed: int = 0,
    ) -> "Dictionaries":
        """Learn by K-SVD from corrected traces and from baselines.

        Parameters
        ----------
        peaks, baselines : array_like, shape (examples, points)
            They must cover the same range of x as the traces to correct, evenly and ascending.
        peak_atoms, baseline_atoms : int
            How many shapes to learn of each.
        sparsity : int
            The most shapes that one example is built from.
        seed : int
            For the random start.

        Returns
        -------
        Dictionaries
        """
        sets = [np.atleast_2d(np.asarray(examples, float)) for examples in (peaks, baselines)]
        if any(rows.ndim != 2 or not np.isfinite(rows).all() or not rows.any() for rows in sets):
            raise InputError("examples must be finite, not all zero, and shaped (examples, points)")
        if sets[0].shape[1] != sets[1].shape[1] or min(peak_atoms, baseline_atoms, sparsity) < 1:
            raise InputError(
                "peaks and baselines must have the same number of points, and counts must be positive"
            )
        rng = np.random.default_rng(seed)
        return cls(
            k_svd(sets[0], peak_atoms, sparsity, 10, rng), k_svd(sets[1], baseline_atoms, sparsity, 10, rng)
        )

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write them as an .npz file.

        Parameters
        ----------
        path : str or path
        """
        with atomic_file(Path(path)) as stream:
            np.savez_compressed(
                stream, format_version=FORMAT_VERSION, peaks=self.peaks, baselines=self.baselines
            )

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Dictionaries":
        """Read a file that `save` wrote.

        Parameters
        ----------
        path : str or path

        Returns
        -------
        Dictionaries
        """
        try:
            with Path(path).open("rb") as stream, np.load(stream, allow_pickle=False) as file:
                version, pair = (
                    int(file["format_version"]),
                    [file[key].astype(float) for key in ("peaks", "baselines")],
                )
        except (OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile) as problem:
            raise ModelError(f"{path}: not a file of dictionaries ({problem})") from None
        if version > FORMAT_VERSION:
            raise ModelError(
                f"{path}: dictionary format {version} is newer than this AlphaBC reads; upgrade AlphaBC"
            )
        if any(
            atoms.ndim != 2 or atoms.shape[1] != pair[0].shape[-1] or not np.isfinite(atoms).all()
            for atoms in pair
        ):
            raise ModelError(f"{path}: damaged dictionaries")
        return cls(*pair)


def learn_shipped() -> Dictionaries:
    """Learn the dictionaries that AlphaBC ships, from its own generator."""
    from alphabc.synthetic import baselines, peaks

    rng, t = np.random.default_rng(0), np.linspace(0, 1, 256)
    # One band an example: atoms must be local to serve traces with peaks anywhere.
    widths = np.exp(rng.uniform(np.log(0.005), np.log(0.06), (6000, 1)))
    signals = [peaks.bands(t, rng.random(1), width, np.ones(1), rng.random() / 2) for width in widths]
    kinds = (baselines.polynomial, baselines.decay, baselines.hump, baselines.wave)
    curves = np.array([baselines.blend(rng, t, kinds) for _ in range(600)])
    curves -= curves.mean(axis=1, keepdims=True)
    learned = k_svd(np.array(signals), 400, 1, 10, rng), k_svd(curves, 10, 8, 10, rng)
    return Dictionaries(*(atoms.astype(np.float16) for atoms in learned))


@cache
def _shipped() -> Dictionaries:
    return Dictionaries.load(SHIPPED)


def sparse_baseline(
    y: Floats, dictionaries: Dictionaries | str | os.PathLike[str] | None, atoms: int
) -> Floats:
    """Code each row over both dictionaries, and keep the part that the baseline atoms make."""
    if not isinstance(dictionaries, Dictionaries):
        dictionaries = _shipped() if dictionaries is None else Dictionaries.load(dictionaries)
    rows = shrink(y, dictionaries.peaks.shape[1])
    both = np.vstack([dictionaries.baselines, dictionaries.peaks])
    # Means are taken out of rows and atoms alike, so that any constant offset goes to the baseline.
    centred = both - both.mean(axis=1, keepdims=True)
    lengths = np.maximum(np.linalg.norm(centred, axis=1), 1e-9)
    tolerance = white_noise(rows)[:, 0] * np.sqrt(rows.shape[1])
    codes = (
        omp(centred / lengths[:, None], rows - rows.mean(axis=1, keepdims=True), atoms, tolerance) / lengths
    )
    split = len(dictionaries.baselines)
    level = (rows - codes @ both).mean(axis=1, keepdims=True)
    return stretch(level + codes[:, :split] @ both[:split], y.shape[1])

"""A bounded choice of a series' rows, which does not depend on their order or on how they are cut into blocks."""

import zlib
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from alphabc.core.grid import Grid
from alphabc.engine.series import axes
from alphabc.engine.series.filler import without_filler
from alphabc.types import Bools, Floats, Ints, Rows

#: Rows drawn at random: as many as make up this many values, within these limits.
VALUES, LEAST_ROWS, MOST_ROWS = 2**21, 16, 1024
#: A stretch of x is watched for each so many of those rows.
ROWS_A_STRETCH = 16


class Block(NamedTuple):
    y: Floats  # (rows, points)
    valid: Bools
    checksums: Ints  # (rows,): the rows with the lowest are the ones drawn
    marks: Floats  # (rows, 3 * stretches): how far each stands out there

    def pick(self, which: Ints) -> "Block":
        return Block(*(field[which] for field in self))


def _drawn(points: int) -> int:
    return min(max(VALUES // points, LEAST_ROWS), MOST_ROWS)


def _marks(y: Floats) -> Floats:
    """In each stretch: the sharpest spike, and the tallest band of each sign that is wider than a spike."""
    stretches = min(_drawn(y.shape[1]) // ROWS_A_STRETCH, y.shape[1] // 16)
    reach = max(2, y.shape[1] // 100)
    pairs = np.minimum(y[:, 1:], y[:, :-1])
    wide = np.minimum(pairs[:, 2:], pairs[:, :-2])
    bands = 2 * wide[:, reach:-reach] - wide[:, : -2 * reach] - wide[:, 2 * reach :]
    marks = []
    for heights in (np.abs(np.diff(y, 2)), bands, -bands):
        starts = np.linspace(0, heights.shape[1], stretches, endpoint=False).astype(int)
        marks.append(np.maximum.reduceat(heights, starts, axis=1))
    return np.concatenate(marks, axis=1)


@dataclass(frozen=True, eq=False)
class Sample:
    """Rows drawn at random, and those that stand out anywhere, as a rare substance's do. Samples add up."""

    axis: Floats
    blocks: tuple[Block, ...]

    @classmethod
    def of(cls, rows: Rows, raw: Floats, grid: Grid, axis: Floats | None = None) -> "Sample":
        """The checksums are those of `raw`, the rows as they were given, which no arithmetic has rounded."""
        axis = axes.axis_for(grid) if axis is None else axis
        rows = axes.onto(axis, without_filler(rows)[0], grid)
        valid = np.ones(rows.y.shape, bool) if rows.valid is None else rows.valid
        checksums = np.array([zlib.crc32(row.tobytes()) for row in raw], np.int64)
        return cls(
            axis, (Block(rows.y, valid, checksums, _marks(rows.y)).pick(np.flatnonzero(valid.any(axis=1))),)
        )

    def __add__(self, other: "Sample") -> "Sample":
        both = Sample(self.axis, self.blocks + other.blocks)
        held = sum(max(1, len(block.y)) for block in both.blocks)
        return both if held <= 2 * _drawn(self.blocks[0].y.shape[1]) else Sample(self.axis, (both.chosen(),))

    def chosen(self) -> Block:
        """In the order of their checksums."""
        every = Block(*map(np.concatenate, zip(*self.blocks, strict=True)))
        order = every.checksums.argsort(kind="stable")
        kept = np.arange(len(order)) < _drawn(every.y.shape[1])
        if len(order):
            kept[every.marks[order].argmax(axis=0)] = True
        return every.pick(order[kept])

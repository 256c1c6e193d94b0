"""Correct a two-column CSV with NumPy and ONNX Runtime alone.

Usage: python correct.py alphabc.onnx spectrum.csv corrected.csv
"""

import csv
import sys
from pathlib import Path

import numpy as np
import onnxruntime


def is_number(cell: str) -> bool:
    try:
        return bool(np.isfinite(float(cell)))
    except ValueError:
        return False


def number(cell: str) -> float:
    if not is_number(cell):
        raise ValueError(f'"{cell}" is not a number' if cell else "a row has no x")
    return float(cell)


def decode(content: bytes) -> str:
    """UTF-8, or UTF-16 as Excel and some instruments write it."""
    if content[:2] in (b"\xff\xfe", b"\xfe\xff"):
        return content.decode("utf-16", "replace")
    if 0 in content[:2]:
        return content.decode("utf-16-le" if content[0] else "utf-16-be", "replace")
    return content.decode("utf-8-sig", "replace")


def read(path: Path) -> np.ndarray:
    """The columns x and y, below at most one line of names. An empty y is a gap."""
    lines = csv.reader(decode(path.read_bytes()).splitlines(), skipinitialspace=True)
    rows = [[cell.strip() for cell in row] for row in lines if "".join(row).strip()]
    rows = rows if rows and is_number(rows[0][0]) else rows[1:]
    if len(rows) < 16 or any(len(row) < 2 or any(row[2:]) for row in rows):  # a line may end in commas
        raise ValueError("needs two columns, parted by a comma, and at least 16 rows")
    return np.array([(number(x), np.nan if y.lower() in ("", "nan") else number(y)) for x, y, *_ in rows]).T


def main(model: str, source: str, target: str) -> None:
    x, y = read(Path(source))
    steps = np.diff(x) * np.sign(x[-1] - x[0])
    if not (steps > 0).all():
        raise ValueError("x must rise or fall throughout")
    if np.abs(x - np.linspace(x[0], x[-1], len(x))).max() > 0.25 * steps.mean():
        print("x is uneven, and is taken as even: `alphabc correct` may differ", file=sys.stderr)
    ascending = slice(None, None, 1 if x[0] < x[-1] else -1)

    session = onnxruntime.InferenceSession(model)
    baseline, uncertainty, _polarity, partial = session.run(None, {"y": y[None, ascending]})
    if partial[0]:
        print("partial: `alphabc correct` may treat this trace further", file=sys.stderr)

    baseline, uncertainty = baseline[0, ascending], uncertainty[0, ascending]
    table = np.column_stack([x, y, baseline, y - baseline, uncertainty])
    with Path(target).open("x") as stream:  # never over a file
        np.savetxt(stream, table, "%.12g", ",", header="x,y,baseline,corrected,uncertainty", comments="")


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    if not Path(sys.argv[1]).is_file():
        sys.exit(f"{sys.argv[1]}: no such model; `alphabc export standard --portable` writes one")
    try:
        main(*sys.argv[1:])
    except OSError as problem:
        sys.exit(f"{problem.filename}: {problem.strerror}")
    except (ValueError, csv.Error) as problem:
        sys.exit(f"{sys.argv[2]}: {problem}")

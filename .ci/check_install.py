"""Check a base install as a user meets it. Run with that install's Python, outside the checkout."""

import importlib.util
import subprocess
import sys
from pathlib import Path

import numpy as np

import alphabc

CHECKOUT = Path(__file__).resolve().parent.parent
MOST_BYTES = 10_000_000


def run(*arguments: object) -> subprocess.CompletedProcess[str]:
    command = [str(Path(sys.executable).with_name("alphabc")), *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=120)


def check(holds: object, otherwise: str) -> None:
    if not holds:
        sys.exit(f"check_install: {otherwise}")


def main(wheel: Path) -> None:
    check(wheel.stat().st_size < MOST_BYTES, f"{wheel.name} is over 10 MB")
    check(not Path(alphabc.__file__).is_relative_to(CHECKOUT), "the checkout was imported, not the wheel")
    check(importlib.util.find_spec("torch") is None, "the base install brought torch")
    (raw,) = alphabc.read(source := CHECKOUT / "examples/raman.csv")
    for name, flags in {
        "standard": (),
        "paper": ("--model", "paper"),
        "sparse": ("--method", "sparse"),
    }.items():
        done = run("correct", source, "-o", name, "--plot", *flags)
        check(done.returncode == 0, done.stderr)
        (corrected,) = alphabc.read(f"{name}/raman.corrected.csv")
        check(abs(np.median(corrected.y)) < 0.05 * np.median(raw.y), f"{name} left the baseline in")
        check(Path(name, "raman.corrected.png").is_file(), f"{name} drew no plot")
    for command, extra in (("serve", "web"), ("train", "train")):
        said = run(command).stderr
        is_advice = f"the {extra} extra" in said and "pip install" in said and said.count("\n") == 1
        check(is_advice, f"{command} does not say how to get its extra: {said}")
    print(f"{wheel.name}: {wheel.stat().st_size / 1e6:.1f} MB, and works without torch")


if __name__ == "__main__":
    main(Path(sys.argv[1]))

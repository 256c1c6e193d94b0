"""The pictures of docs/tutorials/first-spectrum.md, which its own commands draw."""

import shutil

from drawings import IMAGES, run, scratch_checkout


def draw() -> None:
    with scratch_checkout():
        for command, result in (("correct", "corrected"), ("peaks", "peaks")):
            run(f"alphabc {command} examples/raman.csv -o results --plot")
            shutil.copy(f"results/raman.{result}.png", IMAGES / f"first-spectrum-{result}.png")

"""`alphabc bench`."""

from importlib import import_module
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from alphabc.errors import InputError, unknown

#: Each benchmark's module, and whether it takes the user's data.
BENCHMARKS = {
    "liu": True,
    "jia": False,
    "ilewicz": False,
    "yu": True,
    "peers": True,
    "csv": False,
    "scale": False,
    "spikes": False,
    "areas": False,
}


def bench(
    name: Annotated[str, Argument(metavar="NAME", help=", ".join(BENCHMARKS))],
    data: Annotated[
        Path | None, Argument(metavar="[DATA]", help="Your own data, for liu, yu and peers.")
    ] = None,
    seed: Annotated[int, Option(min=0)] = 0,
    quick: Annotated[bool, Option("--quick", help="A small run, to check that it works.")] = False,
) -> None:
    """Repeat a paper's experiment, or one of our comparisons.

    \b
      liu      Liu's Table 2; DATA is a file or folder of spectra
      jia      Jia's Table 1, region error and times
      ilewicz  Ilewicz's Tables IV-VII
      yu       Yu's PLS comparison; DATA is an .npz with x, Y, target and maybe group
      peers    accuracy and speed beside tuned pybaselines; DATA is a folder of .npz
               sets with NAME/x, NAME/y and NAME/baseline
      csv      reading and writing a 10,000 x 1,024 table, beside pandas
      scale    streaming 100,000 and 1,000,000 spectra from disk
      spikes   cosmic rays removed, and bands harmed, on synthetic Raman spectra
      areas    errors of peak and window areas, and their intervals' coverage, on synthetic runs
    """
    if name not in BENCHMARKS:
        raise InputError(unknown("benchmark", name, BENCHMARKS))
    if data is not None and not BENCHMARKS[name]:
        raise InputError(f"the {name} benchmark takes no data")
    run = import_module(f"alphabc.bench.{name}").run
    if BENCHMARKS[name]:
        run(seed, quick, data)
    else:
        run(seed, quick)

"""`alphabc compare` and `alphabc methods`."""

import textwrap
import time
from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from alphabc.cli.messages import announce, say
from alphabc.cli.options import Humps, Kind, Reading
from alphabc.core.settings import Settings
from alphabc.errors import InputError

REFERENCES = ("arpls", "airpls", "asls", "snip", "gan", "wavelet", "ssd")
PICTURES = (".png", ".svg", ".pdf")


def compare(
    file: Annotated[Path, Argument(metavar="FILE")],
    reading: Reading,
    output: Annotated[
        str | None, Option("--output", "-o", metavar="OUT", help="A .png, .svg or .pdf, or a folder.")
    ] = None,
    trace: Annotated[int, Option(min=1, help="Which trace of the file, from 1.")] = 1,
    kind: Kind = None,
    humps: Humps = None,
) -> None:
    """Compare the baselines of several methods on one trace.

    This draws both models and the main classical methods, with the time that each took.

    \b
    Example:
      alphabc compare spectrum.csv
    """
    from alphabc.batch import inputs, paths
    from alphabc.core.kinds import check_humps, check_kind
    from alphabc.engine.job import warn_of_unused
    from alphabc.engine.methods import choose
    from alphabc.engine.traces import correct_traces
    from alphabc.neural.folder import CURRENT
    from alphabc.results import plot

    kind, humps = kind or "auto", humps or "auto"
    check_kind(kind)
    check_humps(humps)
    warn_of_unused(Settings(humps=humps))
    place = paths.plan([paths.InputFile(file)], output, "compare", PICTURES).places[file]
    target = place.main if place.main.suffix.lower() in PICTURES else place.beside("compare", ".png")
    inputs.Inputs([file]).spare(target)
    document = inputs.load(file, reading.options())
    announce(file, document)
    if trace > len(document.traces):
        raise InputError(f"{file}: has no trace {trace}")
    chosen = document.traces[trace - 1 : trace]
    if kind == "auto" and chosen[0].kind != "auto" and choose(Settings()).abilities.kinds:
        say(f"  kind {chosen[0].kind}, as the file declares; --kind overrides it")
    contenders = {f"{name} model": Settings(model=name, kind=kind, humps=humps) for name in CURRENT}
    contenders |= {name: Settings(method=name) for name in REFERENCES}
    results = {}
    for name, settings in contenders.items():
        try:
            polarity = correct_traces(chosen, settings)[0].polarity  # also keeps loading out of the time
        except InputError as problem:
            raise InputError(f"{file}: {problem}") from None
        start = time.perf_counter()
        (result,) = correct_traces(chosen, replace(settings, polarity=polarity))
        milliseconds = 1e3 * (time.perf_counter() - start)
        results[f"{name}, {milliseconds:.1f} ms"] = result
        say(f"  {name:16}{milliseconds:8.1f} ms")
    told = [f"{name} {value}" for name, value in (("kind", kind), ("humps", humps)) if value != "auto"]
    title = f"{file.name}: {chosen[0].name}, {', '.join(told) or 'default settings'}"
    plot.save(plot.comparison_figure(chosen[0], results, title), target)
    say(f"  wrote {target}")


def methods(
    name: Annotated[str | None, Argument(metavar="[NAME]", help="Show only this method.")] = None,
) -> None:
    """List the methods, with their sources and options.

    The defaults shown are those for a trace of 1,000 points.
    """
    from alphabc.classical.catalogue import CATALOGUE, entry_for, other_pybaselines

    def show(title: str, about: str, details: str) -> None:
        say(f"{title:19}{about}")
        for line in textwrap.wrap(details, 80):
            say(" " * 21 + line)

    if name in (None, "neural"):
        show(
            "neural",
            "The default: --model standard, paper (Liu 2020), or a folder",
            "device=cpu; paper also resample=True",
        )
    if name == "neural":
        return
    for method in CATALOGUE if name is None else [name]:
        entry = entry_for(method)
        defaults = entry.defaults(1000)
        words = [
            f"{key}={value:g}" if isinstance(value, float) else f"{key}={value}"
            for key, value in defaults.items()
        ]
        show(
            method,
            entry.about,
            ", ".join(words + [key for key in entry.option_names() if key not in defaults]),
        )
    if name is None:
        show(
            "others",
            "From pybaselines; `alphabc methods NAME` shows their options",
            ", ".join(other_pybaselines()),
        )

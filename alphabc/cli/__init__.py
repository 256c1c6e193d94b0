"""The `alphabc` command. Commands import what they need when they run, so that start-up stays short."""

import sys
import warnings
from contextlib import nullcontext
from typing import Annotated

import typer

from alphabc._version import __version__
from alphabc.cli import bench, correct, explore, inspect, peaks, teach, track
from alphabc.cli.help import GroupedCommand
from alphabc.cli.messages import complain, show_warning
from alphabc.cli.options import with_option_groups
from alphabc.errors import FAILURES
from alphabc.io.files import orderly_termination

app = typer.Typer(
    add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False
)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"alphabc {__version__}")
        raise typer.Exit


@app.callback(context_settings={"help_option_names": ["-h", "--help"]})
def alphabc(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Remove baseline drift from spectra, with no parameters to tune.

    \b
    Examples:
      alphabc correct spectrum.csv --plot
      alphabc peaks chromatogram.txt
      alphabc track runs/ --peak caffeine=7.8
      alphabc serve
    """


for command in (
    correct.correct, peaks.peaks, track.track, inspect.inspect, explore.compare, explore.methods,
    teach.serve, teach.label, teach.labels, teach.finetune, teach.score, teach.export, bench.bench,
):  # fmt: skip
    app.command(cls=GroupedCommand)(with_option_groups(command))
app.command(
    context_settings={"allow_extra_args": True, "ignore_unknown_options": True}, add_help_option=False
)(teach.train)


def main(*command: str) -> None:
    """Run the command line, with `command` put before its arguments."""
    warnings.showwarning = show_warning
    arguments = sys.argv[1:]
    if arguments != ["--version"]:
        arguments = [*command, *arguments]
    try:
        # Lightning handles SIGTERM itself, to stop at the end of a step.
        with nullcontext() if arguments[:1] == ["train"] else orderly_termination():
            app(arguments, prog_name="alphabc")
    except FAILURES as problem:
        complain(problem)
        sys.exit(1)

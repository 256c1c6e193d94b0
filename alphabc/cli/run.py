"""A run as the commands start and end it: its first and last lines, and its exit status."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import typer

from alphabc.batch.inputs import expand
from alphabc.batch.paths import STDIO, InputFile, Plan
from alphabc.batch.recipe import Recipe
from alphabc.batch.report.reporter import report_folder
from alphabc.batch.run import Run, RunOptions, is_piped
from alphabc.cli.messages import say
from alphabc.cli.options import Keeping
from alphabc.cli.terminal import Terminal
from alphabc.core.wording import counted, some
from alphabc.engine.job import warn_of_unused

#: The lines of more files than this fill a screen, so they are summed up.
SCREENFUL = 15
INTERRUPTED = 130  # the status that a shell gives to a process ended by Ctrl-C


def found_inputs(
    files: Sequence[Path], recursive: bool, output: str | None, recipe: Recipe | None = None
) -> list[InputFile]:
    """The files to correct. That of the recipe's blank is not one, unless there is no other."""
    tell = partial(say, aside=output == "-" or STDIO in files)
    sources = expand(files, recursive, tell)
    if recipe is None or recipe.settings.blank is None:
        return sources
    blanks = [source for source in sources if recipe.settings.blank.is_in(source.path, recipe.reading)]
    if len(blanks) == len(sources):
        return sources
    for source in blanks:
        tell(f"{source.path}: is the blank, and is left out")
    return [source for source in sources if source not in blanks]


@contextmanager
def running(
    plan: Plan, recipe: Recipe, keeping: Keeping, making: tuple[object, ...], output: str | None
) -> Iterator[Run]:
    """`making` names the command, and the flags outside the recipe that decide what is written."""
    brief = len(plan.places) > SCREENFUL and not keeping.verbose
    terminal = Terminal(is_piped(plan), brief, keeping.verbose)
    other_inputs = tuple(filter(None, [keeping.blank, keeping.recipe]))
    options = RunOptions(
        making,
        keeping.keep_dialect,
        keeping.resume,
        keeping.record,
        keeping.report,
        report_folder(plan, output),
        other_inputs,
    )
    run = Run(plan, recipe, options, terminal)
    terminal.say(f"Using {recipe.describe()}")
    warn_of_unused(recipe.settings)
    try:
        yield run
    except KeyboardInterrupt as interruption:  # streaming puts into it how far it got
        _sum_up(run, terminal)
        say(_stopped(run, interruption.args), aside=True)
        raise typer.Exit(INTERRUPTED) from None
    _sum_up(run, terminal)
    run.close()
    if run.hint:
        terminal.say(f"hint: {run.hint}")
    if terminal.brief and terminal.flagged and not keeping.report:
        terminal.say("--report draws the traces that need review, and says how to mend each")
    if run.refused:
        terminal.say(f"`alphabc inspect` shows what was found in {run.refused}, and the flags for reading it")
    if run.failed:
        if (total := len(plan.places)) > 1:
            lack = "; the table holds the others" if plan.combined and run.failed < total else ""
            say(f"{run.failed} of {total} files failed{lack}", aside=True)
        raise typer.Exit(1)


def _sum_up(run: Run, terminal: Terminal) -> None:
    if (terminal.brief or run.options.resume) and not run.plan.combined:
        line = f"Corrected {len(run.made):,} of {counted(len(run.plan.places), 'file')}"
        if folders := list(dict.fromkeys(f"{path.parent}{os.sep}" for path in run.made)):
            line += f", into {folders[0] if len(folders) == 1 else some(folders, 'folder')}"
        if run.options.resume:
            line += f"; {run.skipped:,} up to date already"
        terminal.say(line)
    terminal.sum_up()


def _stopped(run: Run, streamed: Sequence[str]) -> str:
    total, done = len(run.plan.places), len(run.made) + run.skipped + run.failed
    parts = [f"{done:,} of {total:,} files", *streamed] if total > 1 else streamed
    line = f"Stopped after {' and '.join(parts)}" if parts else "Stopped"
    if run.plan.combined:
        return f"{line}; the table was not written"
    if parts and run.can_resume:
        return f"{line}; the same command with --resume goes on from there"
    return line

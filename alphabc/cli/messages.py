"""What commands tell the user, a line at a time."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from alphabc.errors import AlphaBCError

#: Failures that are the input's or the machine's, and so get a line in place of a traceback.
FAILURES = (AlphaBCError, OSError, MemoryError)
#: Of a list of files, so many are named.
MOST_NAMED = 3


def say(text: str, aside: bool = False) -> None:
    """Print a line; `aside` keeps it off standard output. Control characters from files are made harmless."""
    stream = sys.stderr if aside else sys.stdout
    if not text.isprintable():
        text = "".join(character if character.isprintable() else " " for character in text)
    encoding = getattr(stream, "encoding", None) or "utf-8"
    print(text.encode(encoding, "replace").decode(encoding), file=stream, flush=True)


def warn(about: object, text: str) -> None:
    say(f"warning: {about}: {text}", aside=True)


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def some(names: Sequence[str], noun: str) -> str:
    """How many there are, and the first few."""
    shown = [*names[:MOST_NAMED], "..."] if len(names) > MOST_NAMED else names
    return f"{counted(len(names), noun)} ({', '.join(shown)})"


def blame(problem: BaseException, about: str = "") -> tuple[str, str]:
    """The file that a failure concerns, which is `about` unless it names another, and its cause."""
    if isinstance(problem, OSError) and problem.filename:
        return str(problem.filename), str(problem.strerror)
    cause = "not enough memory" if isinstance(problem, MemoryError) else str(problem)
    return about, cause.removeprefix(f"{about}: ")


def complain(problem: BaseException, about: object = "") -> None:
    say(": ".join(filter(None, ["error", *blame(problem, str(about))])), aside=True)


def show_warning(message: Any, *_: Any, **__: Any) -> None:
    say(f"warning: {message}", aside=True)


@contextmanager
def progress_bar(words: str, wanted: bool = True) -> Iterator[Callable[..., None]]:
    """Yield a function to call with the work done, the total and any remark. It shows only on a terminal."""
    if not (wanted and sys.stderr.isatty()):
        yield lambda done, total, remark="": None
        return
    from rich.console import Console
    from rich.progress import Progress, TextColumn

    _, *usual = Progress.get_default_columns()
    columns = TextColumn("{task.description}", markup=False), *usual, TextColumn("{task.fields[remark]}")
    with Progress(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=sys.stdout.isatty()
    ) as bar:
        task = bar.add_task(words, total=None, remark="")
        yield lambda done, total, remark="": bar.update(task, completed=done, total=total, remark=remark)

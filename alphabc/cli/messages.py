"""What commands tell the user, a line at a time."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from alphabc.errors import AlphaBCError

#: Failures that are the input's or the machine's, and so get a line in place of a traceback.
FAILURES = (AlphaBCError, OSError, MemoryError)


def say(text: str, aside: bool = False) -> None:
    """Print a line; `aside` keeps it off standard output. Control characters from files are made harmless."""
    stream = sys.stderr if aside else sys.stdout
    text = "".join(character if character.isprintable() else " " for character in text)
    encoding = getattr(stream, "encoding", None) or "utf-8"
    print(text.encode(encoding, "replace").decode(encoding), file=stream, flush=True)


def warn(about: object, text: str) -> None:
    say(f"warning: {about}: {text}", aside=True)


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def complain(problem: BaseException, about: object = None) -> None:
    text = "not enough memory" if isinstance(problem, MemoryError) else str(problem)
    if isinstance(problem, OSError) and problem.filename:
        text = f"{problem.filename}: {problem.strerror}"
    elif about is not None and not text.startswith(f"{about}:"):
        text = f"{about}: {text}"
    say(f"error: {text}", aside=True)


def show_warning(message: Any, *_: Any, **__: Any) -> None:
    say(f"warning: {message}", aside=True)


@contextmanager
def progress_bar(words: str, wanted: bool = True) -> Iterator[Callable[[float, float], None]]:
    """Yield a function to call with the work done and the total. The bar shows only on a terminal."""
    if not (wanted and sys.stderr.isatty()):
        yield lambda done, total: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=sys.stdout.isatty()) as bar:
        task = bar.add_task(words, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)

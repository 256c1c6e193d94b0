"""What commands tell the user, a line at a time."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from alphabc.errors import blame

if TYPE_CHECKING:
    from alphabc.io.document import Document


def say(text: str, aside: bool = False) -> None:
    """Print a line; `aside` keeps it off standard output. Control characters from files are made harmless."""
    stream = sys.stderr if aside else sys.stdout
    if not text.isprintable():
        text = "".join(character if character.isprintable() else " " for character in text)
    encoding = getattr(stream, "encoding", None) or "utf-8"
    print(text.encode(encoding, "replace").decode(encoding), file=stream, flush=True)


def warn(about: object, text: str) -> None:
    say(f"warning: {about}: {text}", aside=True)


def announce(path: Path, document: "Document", aside: bool = False) -> None:
    say(f"{path}: {document.summary()}", aside)
    for caution in document.cautions:
        warn(path, caution)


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

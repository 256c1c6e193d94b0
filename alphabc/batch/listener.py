"""What a run tells its front end, which puts it into words on a screen."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol

from alphabc.batch.applying import Applied


@dataclass
class Account:
    """What a run found in one input. It is plain data, so that --resume can repeat it."""

    warnings: list[str] = field(default_factory=list)  # of reading, converting, measuring and writing it
    fit_warnings: list[tuple[str, str]] = field(default_factory=list)  # of its baselines, with their topics
    traces: int = 0
    reviewed: int = 0  # how many of them have a review score
    flagged: int = 0  # and how many need review
    x_unit: str = ""
    amounts: list[float] = field(default_factory=list)  # of the blank: the least and the greatest
    worst: list[tuple[float, str]] = field(default_factory=list)  # the highest review scores, with names


class Listener(Protocol):
    def turn(self, path: Path, account: Account) -> AbstractContextManager[None]:
        """Within the block, all that is said is about this input."""

    def say(self, text: str) -> None:
        """A line that no summary needs."""

    def note(self, text: str, topic: str = "") -> None:
        """How the input in hand was taken. In a long run, lines of one `topic` are summed up together."""

    def warn(self, about: Path | None, text: str, topic: str = "") -> None: ...

    def fail(self, about: str, cause: str) -> None: ...

    def describe(self, applied: Applied) -> None:
        """Say how the input in hand was corrected, and keep in its account what a resumed run must repeat."""

    def progress(self, words: str, wanted: bool = True) -> AbstractContextManager[Callable[..., None]]:
        """Yield a function to call with the work done, the total and any remark."""

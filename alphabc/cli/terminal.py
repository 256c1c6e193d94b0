"""What a run says of its inputs: line by line, or in a long run as a summary at the end."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from alphabc.batch.applying import Applied
from alphabc.batch.listener import Account
from alphabc.cli import describing
from alphabc.cli.describing import WORTH_A_LOOK
from alphabc.cli.messages import progress_bar, say, show_warning, warn
from alphabc.core.wording import blank_note, counted, review_count, some

#: The most entries in each part of a summary: its notes, its warnings and its failures.
MOST_LISTED = 8


class Line(NamedTuple):
    file: str
    text: str
    topic: str = ""  # lines of one topic are summed up together; those with none, only if they are the same


def _alike(lines: list[Line]) -> list[list[Line]]:
    groups = defaultdict(list)
    for line in lines:
        groups[line.topic or line.text].append(line)
    return list(groups.values())


class Terminal:
    """The command's `Listener`."""

    progress = staticmethod(progress_bar)

    def __init__(self, piped: bool, brief: bool, verbose: bool = False) -> None:
        """`piped` keeps standard output for the results. `brief` holds back each input's lines, to sum them up."""
        self.piped, self.brief, self._verbose = piped, brief, verbose
        self._path: Path | None = None  # the input whose turn it is
        self._account, self._headed = Account(), False
        self._notes: list[Line] = []
        self._warnings: list[Line] = []
        self._failures: list[Line] = []
        self._traces = self.flagged = 0
        self._amounts: list[float] = []
        self._worst: list[tuple[float, str]] = []

    @property
    def _holding(self) -> bool:
        return self.brief and self._path is not None

    @contextmanager
    def turn(self, path: Path, account: Account) -> Iterator[None]:
        self._path, self._account, self._headed = path, account, False
        try:
            yield
        finally:
            self._path = None
        self._traces += account.reviewed
        self.flagged += account.flagged
        self._amounts += account.amounts
        named = [(score, f"{path}, {name}" if name else str(path)) for score, name in account.worst]
        self._worst = heapq.nlargest(WORTH_A_LOOK, [*self._worst, *named])

    def describe(self, applied: Applied) -> None:
        settings, account = applied.recipe.settings, self._account
        for text, topic in describing.notes(applied):
            self.note(text, topic)
        if settings.blank is not None:
            amounts = [fit.blank_amount for fit in applied.fits if math.isfinite(fit.blank_amount)]
            account.amounts = [min(amounts), max(amounts)] if amounts else []
            for line in describing.blank_lines(applied, self._verbose):
                self.say(line)
        account.fit_warnings = describing.worded_with_topics(applied.diagnostics, "warning")
        account.worst = describing.worst_traces(applied)
        for text, topic in account.fit_warnings:
            self.warn(self._path, text, topic)

    def say(self, text: str) -> None:
        """A line that no summary needs."""
        if not self._holding:
            say(text, aside=self.piped)

    def note(self, text: str, topic: str = "") -> None:
        """How the input was taken. Its first note heads its lines."""
        if self._holding:
            self._notes.append(Line(str(self._path), text, topic))
        else:
            self.say(f"  {text}" if self._headed else f"{self._path}: {text}")
        self._headed = True

    def warn(self, about: Path | None, text: str, topic: str = "") -> None:
        if about is None:
            show_warning(text)
        elif self._holding:
            self._warnings.append(Line(str(about), text, topic))
        else:
            warn(about, text)

    def fail(self, about: str, cause: str) -> None:
        if self.brief:
            self._failures.append(Line(about, cause))
        else:
            say(f"error: {about}: {cause}", aside=True)

    def sum_up(self) -> None:
        """All that was held back, with like lines together, and the traces to look at."""
        cut = self._list(self._notes, "  ", self.piped, named=False)
        if self.brief and self._amounts:
            self.say(f"  {blank_note(self._amounts)}")
        if self._traces > 1:
            self.say(review_count(self.flagged, self._traces))
        if self._traces > WORTH_A_LOOK and self._worst:
            self.say("Most worth a look, by review score:")
            for score, name in self._worst:
                self.say(f"  {score:6.1f}  {name}")
        cut_warnings = self._list(self._warnings, "warning: ", True)
        cut_failures = self._list(self._failures, "error: ", True)
        if cut or cut_warnings or cut_failures or (self.brief and self._amounts):
            self.say("--verbose gives every file's lines")

    @staticmethod
    def _list(lines: list[Line], start: str, aside: bool, named: bool = True) -> bool:
        """`named` lines are ones whose files the user will want to find. Returns whether any went unsaid."""
        groups = [[line] for line in lines] if len(lines) <= MOST_LISTED else _alike(lines)
        groups.sort(key=len, reverse=True)
        for (first, text, _), *others in groups[:MOST_LISTED]:
            if not others:
                say(f"{start}{first}: {text}", aside)
            elif named:
                say(f"{start}{first}: {text}", aside)
                say(f"  and likewise {some([other.file for other in others], 'more file')}", aside)
            else:
                example = "" if all(other.text == text for other in others) else f" like {first}"
                say(f"{start}{len(others) + 1:,} files{example}: {text}", aside)
        if rest := [line.file for group in groups[MOST_LISTED:] for line in group]:
            say(
                f"{start}{counted(len(rest), 'other line')}, on {some(list(dict.fromkeys(rest)), 'file')}",
                aside,
            )
        return bool(rest) or (named and len(groups) < len(lines))

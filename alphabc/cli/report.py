"""What a run says of its inputs: line by line, or in a long run as a summary at the end."""

import heapq
import re
import warnings
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from alphabc.cli.messages import counted, say, some, warn
from alphabc.errors import AlphaBCWarning
from alphabc.results.cautions import blank_note

#: So many of the least certain traces are named at the end of a run that had more.
WORTH_A_LOOK = 3
#: The most entries in each part of a summary: its notes, its cautions and its failures.
MOST_LISTED = 8
#: Like messages differ only in their numbers and quoted names.
_PARTICULARS = re.compile(r"(?:'[^']*'(?:, )?)+|-?\d[\d.,]*(?:e[-+]?\d+)?")

Line = tuple[str, str]  # a file, and what is said of it


@dataclass
class Account:
    """What a run found in one input. It is plain data, so that --resume can repeat it."""

    cautions: list[str] = field(default_factory=list)
    traces: int = 0
    amounts: list[float] = field(default_factory=list)  # of the blank: the least and the greatest
    doubts: list[tuple[float, str]] = field(
        default_factory=list
    )  # of its least certain traces, with their names


def _alike(lines: list[Line]) -> list[list[Line]]:
    groups = defaultdict(list)
    for line in lines:
        groups[_PARTICULARS.sub("#", line[1])].append(line)
    return list(groups.values())


class Report:
    def __init__(self, piped: bool, brief: bool) -> None:
        """`piped` keeps standard output for the results. `brief` holds back each input's lines, to sum them up."""
        self.piped, self.brief = piped, brief
        self.failed = 0
        self._path: Path | None = None  # the input whose turn it is
        self._account, self._headed = Account(), False
        self._notes: list[Line] = []
        self._cautions: list[Line] = []
        self._failures: list[Line] = []
        self._traces = 0
        self._amounts: list[float] = []
        self._doubts: list[tuple[float, str]] = []

    @property
    def _holding(self) -> bool:
        return self.brief and self._path is not None

    @contextmanager
    def turn(self, path: Path) -> Iterator[Account]:
        """Within the block, all that is said is about `path`, Python's warnings included."""
        self._path, self._account, self._headed = path, Account(), False
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("always", AlphaBCWarning)  # or only the first file would get it
                warnings.showwarning = lambda message, *_: self.warn(
                    path, str(message).removeprefix(f"{path}: ")
                )
                yield self._account
        finally:
            self._path = None
        self._traces += self._account.traces
        self._amounts += self._account.amounts
        named = [(share, f"{path}, {name}" if name else str(path)) for share, name in self._account.doubts]
        self._doubts = heapq.nlargest(WORTH_A_LOOK, [*self._doubts, *named])

    def say(self, text: str) -> None:
        """A line that no summary needs."""
        if not self._holding:
            say(text, aside=self.piped)

    def note(self, text: str) -> None:
        """How the input was taken. Its first note heads its lines."""
        if self._holding:
            self._notes.append((str(self._path), text))
        else:
            self.say(f"  {text}" if self._headed else f"{self._path}: {text}")
        self._headed = True

    def warn(self, about: Path, text: str) -> None:
        if about == self._path:
            if text in self._account.cautions:
                return
            self._account.cautions.append(text)
        if self._holding:
            self._cautions.append((str(about), text))
        else:
            warn(about, text)

    def fail(self, about: str, cause: str) -> None:
        self.failed += 1
        if self.brief:
            self._failures.append((about, cause))
        else:
            say(f"error: {about}: {cause}", aside=True)

    def repeat(self, earlier: Account) -> None:
        """Say again what an earlier run said of this input: its reservations still hold."""
        assert self._path is not None
        for text in earlier.cautions:
            self.warn(self._path, text)
        vars(self._account).update(vars(earlier))

    def sum_up(self) -> None:
        """All that was held back, with like lines together, and the traces to look at."""
        cut = self._list(self._notes, "  ", self.piped, named=False)
        if self.brief and self._amounts:
            self.say(f"  {blank_note(self._amounts)}")
        if self._traces > WORTH_A_LOOK and self._doubts:
            self.say("Most worth a look (the uncertainty's area as a share of the signal's):")
            for share, name in self._doubts:
                self.say(f"  {share:6.1%}  {name}")
        cut_cautions = self._list(self._cautions, "warning: ", True)
        cut_failures = self._list(self._failures, "error: ", True)
        if cut or cut_cautions or cut_failures or (self.brief and self._amounts):
            self.say("--verbose gives every file's lines")

    @staticmethod
    def _list(lines: list[Line], start: str, aside: bool, named: bool = True) -> bool:
        """`named` lines are ones whose files the user will want to find. Returns whether any went unsaid."""
        groups = [[line] for line in lines] if len(lines) <= MOST_LISTED else _alike(lines)
        groups.sort(key=len, reverse=True)
        for (first, text), *others in groups[:MOST_LISTED]:
            if not others:
                say(f"{start}{first}: {text}", aside)
            elif named:
                say(f"{start}{first}: {text}", aside)
                say(f"  and likewise {some([file for file, _ in others], 'more file')}", aside)
            else:
                example = "" if all(other == text for _, other in others) else f" like {first}"
                say(f"{start}{len(others) + 1:,} files{example}: {text}", aside)
        if rest := [file for group in groups[MOST_LISTED:] for file, _ in group]:
            say(
                f"{start}{counted(len(rest), 'other line')}, on {some(list(dict.fromkeys(rest)), 'file')}",
                aside,
            )
        return bool(rest) or (named and len(groups) < len(lines))

"""Groups of flags that several commands share."""

import functools
import inspect
import json
from collections.abc import Callable
from dataclasses import dataclass, is_dataclass
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from alphabc.errors import InputError
from alphabc.settings import Settings

if TYPE_CHECKING:
    from alphabc.io.document import ReadOptions


def _numbers(text: str, flag: str, form: str, *counts: int) -> tuple[float, ...]:
    try:
        values = tuple(map(float, text.split(":")))
    except ValueError:
        values = ()
    if len(values) not in counts:
        raise InputError(f"{flag} takes {form}, not {text!r}")
    return values


def _option(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"--option takes NAME=VALUE, not {text!r}")
    for parse in (int, float, lambda value: json.loads(value.lower())):
        try:
            return name.replace("-", "_"), parse(value)
        except ValueError:
            continue
    return name.replace("-", "_"), value


@dataclass(frozen=True)
class Reading:
    x_column: Annotated[
        str | None, Option(metavar="COLUMN", help="Name or number (from 1) of the x column, or 'none'.")
    ] = None
    y_column: Annotated[
        list[str] | None, Option(metavar="COLUMN", help="A column of intensities. Repeatable.")
    ] = None
    orientation: Annotated[str | None, Option(metavar="columns|rows", help="Which way the traces run.")] = (
        None
    )
    separator: Annotated[str | None, Option(help="tab, comma, semicolon, space, or a character.")] = None
    decimal: Annotated[str | None, Option(metavar=".|,", help="The decimal mark.")] = None
    encoding: Annotated[str | None, Option(help="Of a text file, such as cp1251.")] = None
    sheet: Annotated[str | None, Option(help="Name or number (from 1) of a workbook's sheet.")] = None
    x_range: Annotated[str | None, Option(metavar="FROM:TO", help="Keep only this range of x.")] = None

    def options(self) -> "ReadOptions":
        from alphabc.io.document import ReadOptions

        ends = _numbers(self.x_range, "--x-range", "FROM:TO", 2) if self.x_range else None
        return ReadOptions(
            self.x_column, tuple(self.y_column or ()), self.orientation, self.separator, self.decimal,
            self.encoding, self.sheet, (ends[0], ends[1]) if ends else None,
        )  # fmt: skip


@dataclass(frozen=True)
class Fitting:
    method: Annotated[str, Option(help="neural, or a classical method: see `alphabc methods`.")] = "neural"
    model: Annotated[str | None, Option(help="standard (the default), paper, or a model folder.")] = None
    option: Annotated[
        list[str] | None,
        Option("--option", "-O", metavar="NAME=VALUE", help="An option of the method. Repeatable."),
    ] = None
    polarity: Annotated[str, Option(metavar="auto|up|down|both", help="Which way peaks point.")] = "auto"
    mask: Annotated[
        list[str] | None, Option(metavar="FROM:TO", help="A range of x to leave out of the fit. Repeatable.")
    ] = None
    anchor: Annotated[
        list[str] | None, Option(metavar="X|X:Y", help="A point the baseline must pass through. Repeatable.")
    ] = None
    series: Annotated[
        bool, Option("--series", help="Treat all traces with the same x alike, across files.")
    ] = False

    def settings(self) -> Settings:
        """The keyword arguments of `alphabc.correct`, checked before any file is read."""
        from alphabc.methods import choose

        anchors = [_numbers(text, "--anchor", "X or X:Y", 1, 2) for text in self.anchor or ()]
        if len({len(anchor) for anchor in anchors}) > 1:
            raise InputError("give every --anchor as X, or every one as X:Y")
        options = dict(map(_option, self.option or ()))
        settings = Settings(
            method=self.method,
            model=self.model,
            polarity=self.polarity,
            mask=[_numbers(text, "--mask", "FROM:TO", 2) for text in self.mask or ()],
            anchors=[anchor if len(anchor) == 2 else anchor[0] for anchor in anchors],
            series=self.series,
            threads=options.pop("threads", None),
            options=options,
        )
        choose(settings)
        return settings


def with_option_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer each field of a dataclass parameter as a flag of its own."""
    own = inspect.signature(command).parameters
    groups: dict[str, Any] = {name: p.annotation for name, p in own.items() if is_dataclass(p.annotation)}
    fields = {name: inspect.signature(group).parameters for name, group in groups.items()}

    @functools.wraps(command)
    def run(**values: Any) -> None:
        made = {
            name: group(**{field: values.pop(field) for field in fields[name]})
            for name, group in groups.items()
        }
        command(**values, **made)

    flat = [p for name, p in own.items() if name not in groups] + [
        p for group in fields.values() for p in group.values()
    ]
    run.__signature__ = inspect.Signature([p.replace(kind=p.KEYWORD_ONLY) for p in flat])  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return run

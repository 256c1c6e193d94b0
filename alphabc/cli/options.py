"""Flags that several commands share. One that is not given is None, so that a recipe's value can stand."""

import functools
import inspect
import math
from collections.abc import Callable
from dataclasses import dataclass, is_dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from alphabc.core import kinds
from alphabc.errors import InputError

if TYPE_CHECKING:
    from alphabc.batch.recipe import Recipe
    from alphabc.io.document import ReadOptions

Files = Annotated[
    list[Path],
    Argument(
        metavar="FILE...",
        help="The files to read, or folders of them. Give - to read standard input.",
        readable=False,
    ),
]
Output = Annotated[
    str | None,
    Option(
        "--output",
        "-o",
        metavar="OUT",
        help="Where to write: a folder; one file for all inputs, such as all.xlsx; or - for standard output. "
        "By default, beside each input.",
    ),
]
Plot = Annotated[bool, Option("--plot", help="Also save a picture.")]
Recursive = Annotated[bool, Option("--recursive", help="Also read the files in subfolders.")]
Kind = Annotated[
    str | None,
    Option(
        "--kind",
        metavar="KIND",
        help=f"The kind of measurement: {', '.join(kinds.NAMES[1:])}. By default, what the file declares.",
    ),
]
Humps = Annotated[
    str | None,
    Option(
        "--humps",
        metavar="|".join(kinds.HUMPS),
        help="Whether wide humps are signal (keep) or background (remove). By default, the model judges.",
    ),
]


def given(**values: Any) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}


def _numbers(text: str, flag: str, form: str, *counts: int) -> tuple[float, ...]:
    try:
        values = tuple(map(float, text.split(":")))
    except ValueError:
        values = ()
    if len(values) not in counts or any(map(math.isnan, values)):
        raise InputError(f"{flag} takes {form}, not {text!r}")
    return values


def pairs(texts: list[str] | None, flag: str) -> tuple[tuple[float, ...], ...] | None:
    return tuple(_numbers(text, flag, "FROM:TO", 2) for text in texts) if texts else None


@dataclass(frozen=True)
class Reading:
    x_column: Annotated[
        str | None,
        Option(
            metavar="COLUMN",
            help="The column that holds x, by name or by number from 1; or none, if there is no x.",
        ),
    ] = None
    y_column: Annotated[
        list[str] | None,
        Option(
            metavar="COLUMN",
            help="A column to correct, by name, number or wavelength (254nm). Can be repeated.",
        ),
    ] = None
    orientation: Annotated[
        str | None, Option(metavar="columns|rows", help="Whether each trace is a column or a row.")
    ] = None
    separator: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="What stands between the columns: tab, comma, semicolon, space, or any character.",
        ),
    ] = None
    decimal: Annotated[str | None, Option(metavar=".|,", help="The decimal mark.")] = None
    encoding: Annotated[
        str | None, Option(metavar="NAME", help="The encoding of a text file, such as cp1251.")
    ] = None
    sheet: Annotated[
        str | None, Option(metavar="NAME", help="The sheet of a workbook, by name or by number from 1.")
    ] = None
    x_range: Annotated[str | None, Option(metavar="FROM:TO", help="Keep only this range of x.")] = None
    ppm: Annotated[
        bool, Option("--ppm", help="For NMR spectra in JCAMP-DX: give x in ppm, where the file has it in Hz.")
    ] = False

    def keywords(self) -> dict[str, Any]:
        """Those of `alphabc.read`."""
        return given(
            x_column=self.x_column,
            y_columns=tuple(self.y_column) if self.y_column else None,
            orientation=self.orientation,
            separator=self.separator,
            decimal=self.decimal,
            encoding=self.encoding,
            sheet=self.sheet,
            x_range=_numbers(self.x_range, "--x-range", "FROM:TO", 2) if self.x_range else None,
            ppm=self.ppm or None,
        )

    def options(self) -> "ReadOptions":
        from alphabc.io.document import ReadOptions

        return ReadOptions(**self.keywords())


@dataclass(frozen=True)
class Fitting:
    method: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="neural (the default), or one of the classical methods that `alphabc methods` lists.",
        ),
    ] = None
    model: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="The trained model: standard (the default), paper, or the folder of your own.",
        ),
    ] = None
    option: Annotated[
        list[str] | None,
        Option(
            "--option",
            "-O",
            metavar="NAME=VALUE",
            help="An option of a classical method, such as lam=1e7. Can be repeated.",
        ),
    ] = None
    kind: Kind = None
    humps: Humps = None
    polarity: Annotated[
        str | None,
        Option(metavar="auto|up|down|both", help="Which way the peaks point. By default, it is worked out."),
    ] = None
    mask: Annotated[
        list[str] | None,
        Option(
            metavar="FROM:TO", help="A range of x that is not baseline, such as a wide band. Can be repeated."
        ),
    ] = None
    anchor: Annotated[
        list[str] | None,
        Option(
            metavar="X|X:Y",
            help="Make the baseline meet the trace at X, or pass through the point X:Y. Can be repeated.",
        ),
    ] = None
    series: Annotated[
        bool | None,
        Option(
            "--series/--no-series",
            help="Correct like traces together, across files, so that they are treated alike.",
        ),
    ] = None
    despike: Annotated[
        bool | None, Option("--despike/--no-despike", help="Remove cosmic rays of one to three points.")
    ] = None
    convert: Annotated[
        str | None,
        Option(
            "--as",
            metavar="absorbance|transmittance",
            help="For transmittance: divide by the baseline, and give the result as this quantity.",
        ),
    ] = None

    def keywords(self) -> dict[str, Any]:
        """Those of `Recipe.of`."""
        from alphabc.batch.recipe import parse_option

        anchors = [_numbers(text, "--anchor", "X or X:Y", 1, 2) for text in self.anchor or ()]
        if len({len(anchor) for anchor in anchors}) > 1:
            raise InputError("give every --anchor as X, or every one as X:Y")
        options = dict(map(parse_option, self.option or ()))
        return given(
            method=self.method,
            model=self.model,
            kind=self.kind,
            humps=self.humps,
            polarity=self.polarity,
            mask=pairs(self.mask, "--mask"),
            anchors=[anchor if len(anchor) == 2 else anchor[0] for anchor in anchors] or None,
            series=self.series,
            despike=self.despike,
            convert=self.convert,
            threads=options.pop("threads", None),
            options=options,
        )


@dataclass(frozen=True)
class Keeping:
    """The other files of a run, and what it keeps and says."""

    blank: Annotated[
        Path | None,
        Option(
            metavar="FILE",
            help="A measured blank, such as the solvent. The amount in each trace is found and taken off.",
        ),
    ] = None
    keep_dialect: Annotated[
        bool,
        Option("--keep-dialect", help="Write text with the input's separator, decimal mark and encoding."),
    ] = False
    record: Annotated[
        Path | None, Option(metavar="FILE", help="Save the settings as a recipe, such as recipe.json.")
    ] = None
    recipe: Annotated[
        Path | None,
        Option(
            metavar="FILE",
            help="Use a recipe's settings, and its exceptions for single files. Flags override the settings.",
        ),
    ] = None
    report: Annotated[
        bool, Option("--report", help="Also write summary.csv and report.html, which show what needs a look.")
    ] = False
    resume: Annotated[
        bool,
        Option("--resume", help="Go on with an earlier run: skip the files whose results are up to date."),
    ] = False
    verbose: Annotated[
        bool, Option("--verbose", help="Print the lines about every file, even in a long run.")
    ] = False


def recipe_of(reading: Reading, fitting: Fitting, keeping: Keeping, **others: Any) -> "Recipe":
    """All that the flags and any recipe ask for, checked before a file is read."""
    from alphabc.batch.recipe import Recipe

    keywords = {**reading.keywords(), **fitting.keywords(), **given(blank=keeping.blank), **others}
    return Recipe.load(keeping.recipe, **keywords) if keeping.recipe else Recipe.of(**keywords)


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

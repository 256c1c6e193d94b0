"""The errors that AlphaBC raises on purpose. Each message is one line, fit to show to a user."""

import difflib
import importlib.util
import re
from collections.abc import Iterable

#: More names than this would not fit on the one line of a message.
MOST_CHOICES = 12


class AlphaBCError(Exception):
    """Base of every error that names a cause the user can act on.

    Examples
    --------
    >>> import alphabc
    >>> try:
    ...     alphabc.correct(alphabc.read("missing.csv"))
    ... except alphabc.AlphaBCError as error:
    ...     print(error)
    missing.csv: No such file or directory
    """


class InputError(AlphaBCError, ValueError):
    """An array or an option cannot be used.

    Examples
    --------
    >>> import alphabc
    >>> try:
    ...     alphabc.correct(alphabc.read("examples/raman.csv"), kind="ramen")
    ... except alphabc.InputError as error:
    ...     print(error)
    unknown kind 'ramen'; did you mean 'raman'?
    """


class ReadError(AlphaBCError, ValueError):
    """A file cannot be read, or could be read in more than one way.

    Examples
    --------
    >>> import alphabc
    >>> try:
    ...     alphabc.read("examples/raman.csv", x_column="time")
    ... except alphabc.ReadError as error:
    ...     print(error)
    examples/raman.csv: has no column 'time'; its columns of numbers are ...
    """


class ModelError(AlphaBCError, ValueError):
    """A model is unknown, damaged or too new.

    Examples
    --------
    >>> import alphabc
    >>> try:
    ...     alphabc.correct(alphabc.read("examples/raman.csv"), model="standrad")
    ... except alphabc.ModelError as error:
    ...     print(error)
    unknown model 'standrad'; did you mean 'standard'? ...
    """


class MissingExtraError(AlphaBCError, ImportError):
    """An optional part of AlphaBC is not installed.

    Examples
    --------
    >>> import alphabc
    >>> try:
    ...     from alphabc.sklearn import BaselineCorrector
    ... except alphabc.MissingExtraError as error:
    ...     print(error)  # says what to install
    """


class AlphaBCWarning(UserWarning):
    """A result was produced, but something about it should be known.

    Examples
    --------
    >>> import alphabc
    >>> import warnings
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", alphabc.AlphaBCWarning)  # stop at the first
    ...     traces = alphabc.read("examples/raman.csv", ppm=True)
    Traceback (most recent call last):
    alphabc.errors.AlphaBCWarning: examples/raman.csv: --ppm changed nothing: ...
    """


class ReviewWarning(AlphaBCWarning):
    """Some baselines may well be wrong. The result's `needs_review` says which.

    Examples
    --------
    >>> import alphabc
    >>> import warnings
    >>> (saturated,) = alphabc.read("examples/powders/powder-09.csv")
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("ignore", alphabc.ReviewWarning)  # we look at the flag instead
    ...     result = alphabc.correct(saturated)
    >>> print(result.needs_review)
    True
    """


#: Failures that are the input's or the machine's, and so get a line in place of a traceback.
FAILURES = (AlphaBCError, OSError, MemoryError)


def blame(problem: BaseException, about: str = "") -> tuple[str, str]:
    """The file that a failure concerns, which is `about` unless it names another, and its cause."""
    if isinstance(problem, OSError) and problem.filename:
        return str(problem.filename), str(problem.strerror)
    cause = "not enough memory" if isinstance(problem, MemoryError) else str(problem)
    return about, cause.removeprefix(f"{about}: ")


def unknown(what: str, name: object, known: Iterable[str], listed: str = "`alphabc methods`") -> str:
    """Word a mistyped name, with the nearest right one or else all of them."""
    choices = sorted(known)
    near = difflib.get_close_matches(str(name).lower(), choices, n=1)
    if near:
        return f"unknown {what} {name!r}; did you mean {near[0]!r}?"
    if len(choices) > MOST_CHOICES:
        return f"unknown {what} {name!r}; {listed} lists the choices"
    if not choices:
        return f"unknown {what} {name!r}; there are none"
    return f"unknown {what} {name!r}; choose from {', '.join(choices)}"


def install_advice(extra: str) -> str:
    """How to add an extra. It names the packages themselves, which is right wherever AlphaBC came from."""
    from importlib import metadata

    try:
        requirements = [line.partition(";") for line in metadata.requires("alphabc") or ()]
    except metadata.PackageNotFoundError:  # run from a checkout
        requirements = []
    wanted = [name.strip() for name, _, marker in requirements if re.search(f"extra == .{extra}.", marker)]
    if not wanted:
        return f'in the AlphaBC folder, run  pip install ".[{extra}]"'
    return f"for the {extra} extra, run  pip install " + " ".join(f'"{name}"' for name in wanted)


def require_extra(extra: str, *modules: str) -> None:
    """Say what to install if one of `modules` is absent, without importing any."""
    for module in modules:
        if importlib.util.find_spec(module) is None:
            raise MissingExtraError(f"this needs {module}: {install_advice(extra)}")

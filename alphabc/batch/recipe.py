"""A recipe: all that decides a result's numbers. Written beside or into a result, it is that result's record."""

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path, PureWindowsPath
from typing import Any

import numpy as np

from alphabc._version import __version__
from alphabc.batch import recipe_format
from alphabc.batch.applying import Applied, apply_recipe
from alphabc.batch.exceptions import ExceptionRule, Sha256, UnusedException, rules_for_file, unused_rules
from alphabc.batch.hashes import sha256_of_input
from alphabc.batch.recipe_format import ENTRIES, Ranges, in_x_units
from alphabc.core.settings import KEYWORDS, ModelName, Settings
from alphabc.engine.blank import Blank
from alphabc.engine.job import warn, warn_of, warn_of_unused
from alphabc.engine.methods import choose
from alphabc.errors import InputError, ModelError, ReadError, unknown
from alphabc.io.document import ReadOptions
from alphabc.io.files import atomic_file
from alphabc.io.reading import read_document
from alphabc.neural.folder import DEFAULT, SHIPPED, ModelFolder, open_model, shipped_with_hash
from alphabc.peaks import Peak
from alphabc.results.transmittance import QUANTITIES, Quantity
from alphabc.types import Trace

#: Where `alphabc serve` keeps fine-tuned models, which the page's recipes know only by name.
PAGE_MODELS = Path("models")
#: Digits of a hash that a message shows.
SHORT_HASH = 12
#: Series were corrected in another way, which could distort wide bands, until this version of the format.
MENDED_SERIES_VERSION = 3


@dataclass(frozen=True)
class Tracking:
    """What `alphabc track` follows across the runs."""

    peaks: Mapping[str, float] = field(default_factory=dict)
    windows: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    relative_to: str | None = None


_TRACKING_KEYWORDS = {"track_peaks": "peaks", "track_windows": "windows", "relative_to": "relative_to"}


@dataclass(frozen=True, eq=False)
class Recipe:
    """How to read, correct and measure a file. Make one with `Recipe.of` or `Recipe.load`.

    A recipe gives Python the very numbers of the command. Its attributes are internal, as are its methods
    other than `of`, `load`, `correct`, `peaks` and `save`.

    Examples
    --------
    >>> import alphabc
    >>> mend = {"file": "batch-2.csv", "mask": [(3.8, 4.2)]}
    >>> alphabc.Recipe.of(min_area=5, exceptions=[mend]).save("recipe.json")
    >>> recipe = alphabc.Recipe.load("recipe.json")
    >>> len(recipe.correct("examples/runs/batch-1.csv"))
    1
    >>> [round(peak.position, 1) for peak in recipe.peaks("examples/runs/batch-2.csv")[0]]
    [4.0]
    """

    settings: Settings = field(default_factory=Settings)
    reading: ReadOptions = field(default_factory=ReadOptions)
    convert: Quantity | None = None  # the command's --as
    threshold: float = 5.0
    min_area: float = 0.0
    windows: Ranges = ()
    # What a stored recipe says of its making. `to_json` writes the present's.
    version: str = __version__
    model_hash: str = ""
    model_folder: str = ""  # relative to the recipe's file
    by_hand: tuple[str, ...] = ()  # what was then edited in the result
    format_version: int = recipe_format.FORMAT_VERSION
    exceptions: tuple[ExceptionRule, ...] = ()
    tracking: Tracking = Tracking()

    def __post_init__(self) -> None:
        # A trace that is converted is transmittance, unless it declares otherwise, and its blank is divided out.
        if self.settings.quantity != (quantity := "transmittance" if self.convert else ""):
            object.__setattr__(self, "settings", replace(self.settings, quantity=quantity))

    @classmethod
    def of(cls, **keywords: Any) -> "Recipe":
        """Make a recipe.

        Parameters
        ----------
        **keywords
            Those of `alphabc.read` and `alphabc.correct`, where `blank` may also name a file; `convert`, which
            is the command's `--as`; `threshold`, `min_area` and `windows`, for peaks; and `exceptions`, a list
            of dicts with the entries that a recipe's file has.

        Returns
        -------
        Recipe
        """
        return cls()._changed(keywords).checked()

    @classmethod
    def load(cls, path: str | os.PathLike[str], **keywords: Any) -> "Recipe":
        """Read a recipe's file and find its model.

        Parameters
        ----------
        path : str or path
            The recipe's JSON file.
        **keywords
            As for `of`. They override what the file says.

        Returns
        -------
        Recipe

        Raises
        ------
        ReadError
            If the file is not a recipe, or is too new.
        ModelError
            If its model is not to be found, or has another hash.
        """
        path = Path(path)
        try:
            stored = cls.parse(recipe_format.read(path), str(path))
        except OSError as problem:
            raise ReadError(f"{path}: {problem.strerror}") from None
        for warning in stored.warnings():
            warn(f"{path}: {warning}")
        if keywords.get("model") is not None:
            keywords.setdefault("method", "neural")
        recipe = stored._changed(keywords)
        if recipe.settings.method != "neural":
            return recipe.checked()
        try:
            if keywords.get("model") is None:
                recipe = recipe._changed({"model": stored._find_model(path.parent)})
            model = open_model(recipe.settings.model)
            if keywords.get("model") is None or model.name == stored.settings.model:
                stored.check_model(model)
            elif stored.model_hash not in ("", model.fingerprint):
                warn(f"{path}: was made with the model {stored.settings.model}, not {model.name}")
        except ModelError as problem:
            raise ModelError(f"{path}: {problem}") from None
        return recipe.checked()

    def correct(self, path: str | os.PathLike[str]) -> list[Trace]:
        """Read a file and correct it, with any exceptions that name it.

        Parameters
        ----------
        path : str or path
            The file to read.

        Returns
        -------
        list of Trace
            The traces that `alphabc correct` would write.
        """
        return self._applied(Path(path)).corrected().traces

    def peaks(self, path: str | os.PathLike[str]) -> list[list[Peak]]:
        """Read a file, correct it and list its peaks, with any exceptions that name it.

        Parameters
        ----------
        path : str or path
            The file to read.

        Returns
        -------
        list of lists of Peak
            For each trace, its rows in the table of `alphabc peaks`.
        """
        found, warnings = self._applied(Path(path)).peaks()
        for text in warnings:
            warn(f"{path}: {text}")
        return found

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the recipe as JSON, with this AlphaBC's version and the model's hash.

        Parameters
        ----------
        path : str or path
            The file to write, which is replaced atomically.
        """
        path, model, folder = Path(path), self.settings.model, ""
        if isinstance(model, str | os.PathLike) and model not in SHIPPED:
            with suppress(ValueError):  # on another drive
                folder = Path(os.path.relpath(Path(model).resolve(), path.resolve().parent)).as_posix()
        text = self.to_json(folder)
        with atomic_file(path) as stream:
            stream.write(text.encode())

    @classmethod
    def parse(cls, content: bytes, name: str) -> "Recipe":
        """Read a recipe's bytes. Its model is only a name, and no folder that it names is opened."""
        try:
            entries = recipe_format.load(content)
            model = entries.get("model", {})
            # Windows' rules are the wider: they know both slashes, drives and network shares.
            model_name, folder = model.get("name", DEFAULT), model.get("folder", "")
            if PureWindowsPath(model_name).name != model_name or model_name in ("", ".."):
                raise ReadError("damaged recipe: its model's name is a path")
            if PureWindowsPath(folder).anchor:
                raise ReadError("damaged recipe: its model's folder must be relative to the recipe")
            if model_name in SHIPPED and not folder and (same := shipped_with_hash(model.get("sha256", ""))):
                model["name"] = same  # an earlier `standard` stays in the package, under another name
            blank = Blank.from_plain(entries["blank"]) if "blank" in entries else None
            if entries["format_version"] < 3:  # so that it keeps its numbers
                fitting = entries.setdefault("fitting", {})
                fitting["kind_sets_polarity"] = False
                fitting["smooth_anchors"] = (
                    fitting.get("series", False) or len(fitting.get("anchors", ())) < 2
                )
            return cls(
                Settings(model=model.get("name"), blank=blank, **entries.get("fitting", {})),
                ReadOptions(**entries.get("reading", {})),
                entries.get("as"),
                **entries.get("peaks", {}),
                version=entries.get("alphabc", __version__),
                model_hash=model.get("sha256", ""),
                model_folder=folder,
                by_hand=entries.get("by_hand", ()),
                format_version=entries["format_version"],
                exceptions=tuple(map(ExceptionRule.of, entries.get("exceptions", ()))),
                tracking=Tracking(**entries.get("track", {})),
            )
        except (ReadError, InputError) as problem:
            raise ReadError(f"{name}: {problem}") from None

    def warnings(self) -> list[str]:
        """Why a stored recipe may not give the numbers that it gave."""
        found = []
        if self.version != __version__:
            found.append(
                f"is from AlphaBC {self.version}, and this is {__version__}; the settings are the same, but numbers "
                "may differ where a fault has been mended. Save the recipe again to end this warning"
            )
        if self.by_hand:
            found.append("its result was also edited by hand, which the recipe does not repeat")
        if (
            self.settings.series
            and self.settings.method == "neural"
            and self.format_version < MENDED_SERIES_VERSION
        ):
            found.append(
                "was made when a series could distort the changes of wide bands; series are now corrected in a "
                "better way, so the numbers will differ. Save the recipe again to end this note"
            )
        return found

    def for_file(self, file: str | os.PathLike[str], sha256: Sha256) -> "Recipe":
        """The recipe of one file: with only the exceptions that apply to it, and its own way of reading."""
        if not self.exceptions:
            return self
        rules, reading = rules_for_file(self.exceptions, file, sha256), self.reading
        for rule in rules:
            reading = replace(reading, **rule.reading)
        return replace(self, exceptions=rules, reading=reading)

    def unused_exceptions(
        self, files: Iterable[tuple[str | os.PathLike[str], Sha256]]
    ) -> list[UnusedException]:
        """Those that apply to none of these files, each given with its SHA-256."""
        return unused_rules(self.exceptions, files)

    def to_json(self, model_folder: str = "", by_hand: Sequence[str] = ()) -> str:
        """The record. Without `model_folder` it names no folder, as results are passed on to others."""
        content: dict[str, Any] = {"alphabc": __version__}
        if model := self._model():
            content["model"] = {"name": model.name, "sha256": model.fingerprint}
            if model_folder:
                content["model"]["folder"] = model_folder
        settings, usual = self.settings, ReadOptions()
        content["fitting"] = {name: getattr(settings, name) for name in ENTRIES["fitting"]} | {
            "options": {name: value for name, value in settings.options.items() if name != "device"},
            "mask": in_x_units(settings.mask, "mask"),
            "anchors": in_x_units(settings.anchors, "anchors"),
        }
        if settings.kind_sets_polarity or settings.polarity != "auto":
            del content["fitting"]["kind_sets_polarity"]
        if settings.smooth_anchors:
            del content["fitting"]["smooth_anchors"]
        content["reading"] = {
            name: getattr(self.reading, name)
            for name in ENTRIES["reading"]
            if getattr(self.reading, name) != getattr(usual, name)
        }
        content["as"] = self.convert
        content["peaks"] = {name: getattr(self, name) for name in ENTRIES["peaks"]}
        if self.tracking != Tracking():
            content["track"] = vars(self.tracking)
        content["exceptions"] = [rule.plain() for rule in self.exceptions]
        if by_hand:
            content["by_hand"] = list(by_hand)
        if settings.blank is not None:
            content["blank"] = Blank.of(settings.blank).plain()
        return recipe_format.dump(content)

    def describe(self) -> str:
        """The model or method, in a few words."""
        model = self._model()
        words = (
            f"model {model.name} ({model.fingerprint[:SHORT_HASH]})"
            if model
            else f"method {self.settings.method}"
        )
        return ", ".join([words, *(f"{name}={value}" for name, value in self.settings.options.items())])

    def check_model(self, model: ModelName) -> None:
        """Refuse a model other than the one that the recipe was made with."""
        if not self.model_hash:
            return
        found = open_model(model)
        if found.fingerprint != self.model_hash:
            raise ModelError(
                f"the model {found.name} has the hash {found.fingerprint[:SHORT_HASH]}, not the recipe's "
                f"{self.model_hash[:SHORT_HASH]}, and would give other numbers; use the model that it was made "
                'with, or empty its "sha256" to accept this one'
            )

    def checked(self) -> "Recipe":
        """Itself, if its settings go together. This opens the model, and no data."""
        choose(self.settings)
        if self.convert not in (None, *QUANTITIES):
            raise InputError(unknown("quantity", self.convert, QUANTITIES))
        if not self.threshold > 0:
            raise InputError("threshold must be positive")
        if not 0 <= self.min_area <= 100:
            raise InputError("the least area is a percentage, from 0 to 100")
        return self

    def _applied(self, path: Path) -> Applied:
        warn_of_unused(self.settings)
        sha256 = cache(lambda: sha256_of_input(path))
        for unused in self.unused_exceptions([(path, sha256)]):
            if unused.cause == "changed":  # the others may be for the caller's other files
                warn(f"{path}: {unused.message}")
        own = self.for_file(path, sha256)
        document = read_document(path, own.reading)
        applied = apply_recipe(document, own)
        for caution in (*document.cautions, *applied.cautions):
            warn(f"{path}: {caution}")
        warn_of(applied.diagnostics, str(path))
        return applied

    def _model(self) -> ModelFolder | None:
        return open_model(self.settings.model) if self.settings.method == "neural" else None

    def _find_model(self, home: Path) -> str | Path:
        name = str(self.settings.model or DEFAULT)
        if name in SHIPPED and not self.model_folder:
            return name
        for folder in (home / (self.model_folder or name), home / PAGE_MODELS / name, PAGE_MODELS / name):
            if folder.is_dir():
                return folder
        raise ModelError(f"its model {name} was not found; give the model's folder with --model")

    def _changed(self, keywords: dict[str, Any]) -> "Recipe":
        rest = dict(keywords)

        def take(names: Any) -> dict[str, Any]:
            return {name: rest.pop(name) for name in names if name in rest}

        own, reading = take(["convert", *ENTRIES["peaks"]]), take(ENTRIES["reading"])
        if "exceptions" in rest:
            own["exceptions"] = tuple(map(ExceptionRule.of, rest.pop("exceptions")))
        tracked = {_TRACKING_KEYWORDS[name]: value for name, value in take(_TRACKING_KEYWORDS).items()}
        own["tracking"] = replace(self.tracking, **tracked)
        if "windows" in own:
            own["windows"] = _as_windows(own["windows"])
        if reading.get("x_range") is not None:
            reading["x_range"] = tuple(reading["x_range"])
        if isinstance(columns := reading.get("y_columns"), str | int):
            reading["y_columns"] = (columns,)
        fitting = take(KEYWORDS)
        if fitting.get("kind", self.settings.kind) != self.settings.kind:
            fitting["kind_sets_polarity"] = True
        if "anchors" in fitting:
            fitting["smooth_anchors"] = True
        read_as, settings = replace(self.reading, **reading), self.settings
        if fitting.get("blank") is not None:
            fitting["blank"] = _as_blank(fitting["blank"], read_as)
        if fitting.get("method", settings.method) != settings.method:
            settings = replace(settings, model=None, options={})  # they belong to the other method
        # Under `options`, a method's option may share a name with one of ours, as `threshold` does.
        options = {**settings.options, **rest.pop("options", {}), **rest}
        settings = replace(settings, **fitting, options=options)
        return replace(self, settings=settings, reading=read_as, **own)


def _as_blank(given: Any, reading: ReadOptions) -> Blank:
    if not isinstance(given, str | os.PathLike):
        return Blank.of(given)
    blank, cautions_of_reading = Blank.read(given, reading)
    for caution in cautions_of_reading:
        warn(f"{given}: {caution}")
    return blank


def _as_windows(windows: Any) -> Ranges:
    if not np.size(windows):
        return ()
    from alphabc.peaks.areas import checked_windows

    return tuple((start, end) for start, end in checked_windows(windows).tolist())


def parse_option(text: str) -> tuple[str, Any]:
    """A method's option from NAME=VALUE, where VALUE is a number, JSON, or else text."""
    name, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"--option takes NAME=VALUE, not {text!r}")
    name = name.replace("-", "_")
    for parse in (int, float, json.loads):
        with suppress(ValueError, RecursionError):
            return name, parse(value.lower())  # so that True is JSON's true
    return name, value

"""Every public name is in the reference, with a whole docstring. test_docs.py runs their examples."""

import inspect
import pkgutil
import re
from functools import cached_property
from pathlib import Path

import pytest

import alphabc

PAGE = (Path(__file__).resolve().parent.parent / "docs/reference.md").read_text("utf-8")
#: Each name, and the members that are shown of it if they are not all.
ENTRIES = dict(re.findall(r"^::: (\S+)(?:\n +options:\n +members: \[(.*)\])?", PAGE, re.M))


def sections(thing):
    parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.cleandoc(thing.__doc__ or ""), flags=re.M)
    return dict(zip(parts[1::2], parts[2::2], strict=True))


def described(section):
    heads = [line.partition(":")[0] for line in section.splitlines() if line[:1].strip()]
    return {name for head in heads for name in re.findall(r"\w+", head)}


def members(name):
    owner = pkgutil.resolve_name(name)
    if not inspect.isclass(owner):
        return []
    own = [
        key for key, value in vars(owner).items() if inspect.isroutine(value) or isinstance(value, property)
    ]
    shown = ENTRIES[name].split(", ") if ENTRIES[name] else [key for key in own if not key.startswith("_")]
    return [f"{name}.{member}" for member in shown]


def test_the_reference_lists_every_public_name():
    public = {*alphabc.__all__, "sklearn.BaselineCorrector"} - {"__version__"}
    assert set(ENTRIES) == {f"alphabc.{name}" for name in public}


@pytest.mark.parametrize("name", [*ENTRIES, *(member for name in ENTRIES for member in members(name))])
def test_docstring(name):
    thing = pkgutil.resolve_name(name)
    assert thing.__doc__
    found = sections(thing)
    if isinstance(thing, property | cached_property):
        return
    if inspect.isclass(thing):
        # Where the reference picks a class's members, its fields are internal.
        fields = () if ENTRIES[name] else inspect.get_annotations(thing)
        wanted = {field for field in fields if not field.startswith("_")}
        assert wanted <= described(found.get("Parameters", "") + found.get("Attributes", ""))
    else:
        signature = inspect.signature(thing)
        assert set(signature.parameters) - {"self"} <= described(found.get("Parameters", ""))
        assert signature.return_annotation in (None, "None") or "Returns" in found
    # A method may rely on its class's example, if that calls it.
    owner, _, method = name.rpartition(".")
    of_class = sections(pkgutil.resolve_name(owner)).get("Examples", "") if owner in ENTRIES else ""
    assert ">>> " in found.get("Examples", "") or f".{method}" in of_class

"""Pickled transformers give the numbers that they gave when they were stored.

Each archive holds pickles as that version wrote them, and its answers. To keep them small, the files of the
fixture models are cut out, and `<<FOLDER/FILE>>` stands in their place. Version 0 is the first release.
Version 2's "operator" was learnt with the fixture model standing in for a newer one: only the operator is applied.
"""

import io
import pickle
import pickletools
import re
import zipfile
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone

import alphabc
from alphabc.engine import pickles
from alphabc.legacy.moved import MOVED
from alphabc.sklearn import BaselineCorrector

FIXTURES = Path(__file__).parent.parent / "fixtures"
ARCHIVES = {version: FIXTURES / f"correctors-v{version}.zip" for version in range(pickles.FORMAT_VERSION + 1)}
ARCHIVES["3-series"] = FIXTURES / "correctors-v3-series.zip"
pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")


def stored_cases():
    for version, path in ARCHIVES.items():
        with zipfile.ZipFile(path) as archive:
            yield from ((version, Path(name).stem) for name in archive.namelist() if name.endswith(".pickle"))


@pytest.mark.parametrize(("version", "name"), list(stored_cases()))
def test_stored_transformers(version, name):
    with zipfile.ZipFile(ARCHIVES[version]) as archive:
        cut, answers = archive.read(f"{name}.pickle"), np.load(io.BytesIO(archive.read("answers.npz")))
    whole = re.sub(
        rb"<<(model-v1-[\w/.-]+)>>", lambda found: (FIXTURES / found[1].decode()).read_bytes(), cut
    )
    loaded, rows = pickle.loads(whole), answers["test"]
    if name == "unfitted":
        loaded.fit(answers["train"])
    if name == "table":
        rows = pd.DataFrame(rows, columns=answers["columns"].astype(str))
    result = loaded.transform(rows)
    assert type(result) is type(rows)
    assert_allclose(result, answers[name], atol=1e-4)  # the networks work in float32, and processors differ
    assert_array_equal(pickle.loads(pickle.dumps(loaded)).transform(rows), result)
    assert clone(loaded).despike == (name == "despike")


@pytest.mark.parametrize(
    "settings",
    [{"series": True, "anchors": [5]}, {"model": "paper"}, {"method": "asls"}, {"blank": np.ones(600)}],
)
def test_a_pickle_names_no_internal_class(known, settings):
    stored = pickle.dumps(BaselineCorrector(**settings).fit([known.y]))
    words = {word for _, word, _ in pickletools.genops(stored) if isinstance(word, str)}
    assert {word for word in words if re.fullmatch(r"alphabc\.[a-z_.]+", word)} == {"alphabc.sklearn"}


def test_a_newer_pickle_is_refused(known, monkeypatch):
    with monkeypatch.context() as patched:
        patched.setattr(pickles, "FORMAT_VERSION", pickles.FORMAT_VERSION + 1)
        stored = pickle.dumps(BaselineCorrector().fit([known.y]))
    with pytest.raises(alphabc.ModelError, match="upgrade"):
        pickle.loads(stored)


def test_public_classes_are_found_where_the_first_release_pickled_them():
    homes = {"types": "Trace Correction", "peaks": "Peak", "classical.sparse": "Dictionaries"}
    for module, names in homes.items():
        for name in names.split():
            assert pickle.loads(f"calphabc.{module}\n{name}\n.".encode()) is getattr(alphabc, name)


@pytest.mark.parametrize(("old", "new"), MOVED.items())
def test_a_moved_module_is_the_same_under_its_old_name(old, new):
    assert import_module(old) is import_module(new)

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from alphabc import AlphaBCWarning, InputError, ModelError, ReadError, __version__
from alphabc.batch import recipe_format
from alphabc.batch.recipe import Recipe
from alphabc.io.document import ReadOptions
from alphabc.neural.folder import SHIPPED, open_model

FIXTURES = Path(__file__).resolve().parent.parent / "fixtures"
# The fixture is of one release, and the warning is right in every later one.
pytestmark = pytest.mark.filterwarnings("ignore:.*is from AlphaBC 0.1.0", "ignore:.*series are now corrected")

STANDARD_3 = "0b8372869c5246d50e22c40bd97f1042ca61bc9b7123ad7a9341af165db476ea"


def altered(**entries):
    return json.dumps(json.loads((FIXTURES / "recipe-v1.json").read_text()) | entries).encode()


def test_version_1_opens_whole():
    recipe = Recipe.load(FIXTURES / "recipe-v1.json")
    fit = recipe.settings
    assert (fit.method, fit.model, fit.options) == ("neural", FIXTURES / "model-v1-standard", {})
    assert (fit.polarity, fit.kind, fit.series, fit.despike) == ("down", "infrared", True, True)
    assert (fit.mask, fit.anchors) == (((2280, 2400),), ((1900, 91.5),))
    assert recipe.reading == ReadOptions(
        "1", (2,), "columns", "comma", ".", "utf-8", "1", (600, 3800), ppm=True
    )
    assert (recipe.convert, recipe.threshold, recipe.min_area) == ("absorbance", 8, 0.5)
    assert recipe.windows == ((1650, 1800), (2800, 3000))


def test_version_2_opens_whole():
    with pytest.warns(AlphaBCWarning, match="edited by hand"):
        recipe = Recipe.load(FIXTURES / "recipe-v2.json")
    fit = recipe.settings
    assert (fit.model, fit.humps, fit.blank.name) == (FIXTURES / "model-v1-standard-2", "keep", "water.csv")
    assert (fit.blank.x.tolist(), (4 * fit.blank.y).tolist()) == (
        list(range(600, 3801, 200)),
        list(range(17)),
    )
    assert recipe.by_hand == ("deleted the peak at 1650",)


def test_version_3_opens_whole():
    recipe = Recipe.load(FIXTURES / "recipe-v3.json")
    stored, again = (
        json.loads(text) for text in ((FIXTURES / "recipe-v3.json").read_text(), recipe.to_json())
    )
    for section in ("fitting", "reading", "track", "exceptions"):
        assert again[section] == stored[section]
    assert recipe.exceptions[2].anchors == (50, (450, 12.5))
    assert recipe.for_file("soil.csv", recipe.exceptions[0].sha256).reading == ReadOptions(decimal=",")


def test_a_series_stored_before_series_were_mended_gets_a_note_once(tmp_path):
    with pytest.warns(AlphaBCWarning, match="series are now corrected in a better way"):
        recipe = Recipe.load(FIXTURES / "recipe-v1.json")
    assert Recipe.parse(recipe.to_json().encode(), "r.json").warnings() == []
    assert Recipe.parse(altered(fitting={}, alphabc=__version__), "r.json").warnings() == []


@pytest.mark.parametrize("name", SHIPPED)
def test_a_recipe_of_any_model_that_was_once_standard_finds_it(name):
    sha256 = open_model(name).fingerprint
    recipe = Recipe.parse(altered(model={"name": "standard", "sha256": sha256}), "r.json")
    assert open_model(recipe.settings.model).fingerprint == sha256


def test_the_standard_model_of_recipes_of_version_2_stays_in_the_package():
    recipe = Recipe.parse(altered(model={"name": "standard", "sha256": STANDARD_3}), "r.json")
    assert open_model(recipe.settings.model).fingerprint == STANDARD_3


def test_an_earlier_standard_model_is_found_by_its_hash(tmp_path):
    earlier = open_model(FIXTURES / "model-v1-standard-2").fingerprint
    (path := tmp_path / "r.json").write_bytes(altered(model={"name": "standard", "sha256": earlier}))
    for recipe in (Recipe.load(path), Recipe.parse(path.read_bytes(), "r.json")):
        assert open_model(recipe.settings.model).fingerprint == earlier
    path.write_bytes(altered(model={"name": "standard", "sha256": "0" * 64}))
    with pytest.raises(ModelError, match="has the hash"):
        Recipe.load(path)


def test_what_is_saved_comes_back(tmp_path):
    made = Recipe.of(
        method="asls", lam=1e7, max_iter=9, mask=np.array([[5, np.inf]]), anchors=3, x_range=(1, 9)
    )
    made.save(tmp_path / "r.json")
    found = Recipe.load(tmp_path / "r.json")
    assert found.to_json() == made.to_json() == (tmp_path / "r.json").read_text()
    assert [type(value) for value in found.settings.options.values()] == [float, int]
    assert found.settings.mask[0][1] > 1e308
    assert found.settings.anchors == (3,)


def test_keywords_override_and_another_method_drops_the_options(tmp_path):
    Recipe.of(method="asls", lam=1e7, p=0.1, polarity="up", threshold=9).save(path := tmp_path / "r.json")
    assert Recipe.load(path, lam=5).settings.options == {"lam": 5, "p": 0.1}
    other = Recipe.load(path, method="neural")
    assert (other.settings.options, other.settings.polarity, other.threshold) == ({}, "up", 9)


def test_a_model_is_found_from_the_recipe_and_known_by_its_hash(tmp_path):
    mine = shutil.copytree(FIXTURES / "model-v1-paper", tmp_path / "private/mine")
    recipe, path = Recipe.of(model=mine), tmp_path / "recipes/r.json"
    recipe.save(path)
    assert Recipe.load(path).settings.model.resolve() == mine
    assert "private" not in recipe.to_json()
    with pytest.warns(AlphaBCWarning, match="made with the model mine, not standard"):
        assert Recipe.load(path, model="standard").settings.model == "standard"
    moved = mine.rename(tmp_path / "moved")
    with pytest.raises(ModelError, match="--model"):
        Recipe.load(path)
    assert Recipe.load(path, model=moved).settings.model == moved
    shutil.copytree(FIXTURES / "model-v1-standard", mine)
    for keywords in ({}, {"model": mine}):
        with pytest.raises(ModelError, match=r"r\.json: the model mine has the hash"):
            Recipe.load(path, **keywords)


def test_edits_by_hand_are_pointed_out_and_not_passed_on(tmp_path):
    (path := tmp_path / "r.json").write_text(Recipe.of().to_json(by_hand=["deleted the peak at 3"]))
    with pytest.warns(AlphaBCWarning, match="edited by hand"):
        assert "deleted" not in Recipe.load(path).to_json()


def test_another_release_is_pointed_out(tmp_path):
    (path := tmp_path / "r.json").write_bytes(altered(alphabc="0.0.9", model={}))
    with pytest.warns(AlphaBCWarning, match="0.0.9"):
        Recipe.load(path)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"x,y\n1,2", "not JSON"),
        (b"PK\x03\x04\x14\0\0\0\x08\0\xc7", "not JSON; --record writes one"),
        (b"[" * 100_000, "not JSON"),
        (b"{}", "not a recipe"),
        (altered(format_version=recipe_format.FORMAT_VERSION + 1), "upgrade"),
        (altered(format_version="1"), "no format_version"),
        (altered(fitting={"smooth": 3}), "unknown entry 'smooth'"),
        (altered(fitting={"series": "no"}), '"series" cannot be "no"'),
        (altered(fitting={"mask": [[1, 2, 3]]}), '"mask" cannot be'),
        (altered(fitting={"anchors": [1, [2, 3]]}), '"anchors" cannot be'),
        (altered(blank={"x": [1, 2], "y": [1, 2, 3]}), "a blank must be"),
        (altered(fitting=[]), "named entries"),
        (altered(reading={"decimal": ";"}), "unknown decimal"),
        (altered(reading={"most_traces": 10**9}), "unknown entry"),
        (altered(peaks={"threshold": True}), '"threshold" cannot be'),
        (altered(peaks={"threshold": float("nan")}), "not JSON"),
        (altered(**{"as": "reflectance"}), '"as" cannot be'),
        (altered(exceptions={"file": "a"}), "must be a list"),
        (altered(exceptions=[{"humps": "keep"}]), 'must name its "file"'),
        (altered(exceptions=[{"file": "a", "humps": "kep"}]), "did you mean 'keep'"),
        (altered(exceptions=[{"file": "a", "masks": []}]), "unknown entry 'masks'"),
        (altered(exceptions=[{"file": "a", "mask": [1, 2]}]), '"mask" cannot be'),
        (altered(exceptions=[{"file": "a", "trace": 0}]), "numbered from 1"),
        (altered(exceptions=[{"file": "a", "trace": 1, "reading": {"decimal": ","}}]), "whole file"),
        (altered(model={"name": "../mine"}), "is a path"),
        (altered(model={"name": "mine", "folder": "/models/mine"}), "relative"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_recipe_is_refused_by_name(content, cause):
    with pytest.raises(ReadError, match=r"^r\.json: ") as raised:
        Recipe.parse(content, "r.json")
    assert cause in str(raised.value)


def test_what_cannot_be_recorded_is_refused():
    with pytest.raises(InputError, match="not as booleans"):
        Recipe.of(mask=np.ones(20, bool)).to_json()
    with pytest.raises(InputError, match="as dictionaries"):
        Recipe.of(method="sparse", dictionaries=object()).to_json()

"""A release says which it is."""

import re

from alphabc import __version__
from alphabc.neural import folder

#: How the fingerprint of each release's models starts. New weights need a new version, and so a new line.
WEIGHTS = {
    "0.1.0": {"standard": "0b8372869c52", "paper": "16d8ad5bf621"},
    "0.2.0": {"standard": "b0492a34f539", "paper": "16d8ad5bf621"},
}


def fingerprint(name):
    return folder.open_model(name).fingerprint[:12]


def test_the_weights_change_only_with_the_version():
    shipped = {name: fingerprint(name) for name in folder.CURRENT}
    assert shipped == WEIGHTS.get(__version__), f"raise the version, and add it to WEIGHTS with {shipped}"


def test_released_weights_stay_in_the_package_for_the_recipes_that_name_them():
    released = {start for models in WEIGHTS.values() for start in models.values()}
    assert released <= set(map(fingerprint, folder.SHIPPED))


def test_the_citation_is_of_this_version(root):
    assert re.search(r"^version: (.*)", (root / "CITATION.cff").read_text(), re.M)[1] == __version__

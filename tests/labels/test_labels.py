import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import alphabc
from alphabc.core.settings import Settings
from alphabc.labels.fixes import refit
from alphabc.labels.label import Label
from alphabc.labels.marks import Marks
from alphabc.labels.store import FORMAT_VERSION, LabelStore, cautions


def label_of(known, **marks):
    marked = Marks(**marks)
    return Label("a", known.x, known.y, known.baseline, marked.verdict, "up", marked)


@pytest.mark.parametrize(
    ("version", "stated", "identity"),  # each identity as the release that wrote that version computes it
    [
        (1, ("auto", "auto", ""), "63b09c277b0e5ea4"),
        (2, ("raman", "auto", ""), "8a275f8ddba6f022"),
        (3, ("raman", "keep", "Raman shift (cm-1)"), "638c621c5e413999"),
    ],
)
def test_every_format_opens_whole(root, tmp_path, version, stated, identity):
    shutil.copy(root / f"tests/fixtures/labels-v{version}/example.json", tmp_path / f"{identity}.json")
    label = LabelStore(tmp_path).load(identity)
    assert (label.identity, label.is_altered) == (identity, False)
    assert (label.kind, label.humps, label.x_label) == stated
    assert (label.name, label.verdict, label.polarity, label.model["name"]) == (
        "synthetic",
        "fixed",
        "up",
        "standard",
    )
    assert label.marks == Marks(((1, 3),), ((7, 9),), ((12, 15),), ((5, 2),))
    assert_array_equal(label.x, np.arange(16))
    assert_array_equal(label.y[[0, 4, 8]], [2, np.nan, 9])
    assert_array_equal(label.baseline[[0, 4, 8]], [2, np.nan, 2])


def test_work_under_other_settings_is_another_label(known, tmp_path):
    store, plain = LabelStore(tmp_path), replace(label_of(known), x_label="cm-1")
    labels = [plain, replace(plain, kind="region"), replace(plain, humps="remove")]
    for label in labels:
        store.save(label)
    loaded = [store.load(label.identity) for label in labels]
    assert [(label.kind, label.humps, label.x_label) for label in loaded] == [
        ("auto", "auto", "cm-1"),
        ("region", "auto", "cm-1"),
        ("auto", "remove", "cm-1"),
    ]


def test_a_label_that_no_longer_matches_its_id_opens_and_is_reported(known, tmp_path):
    known.y[:3] = np.inf, -np.nan, np.nan  # all are stored as null
    store, label = LabelStore(tmp_path), label_of(known, peak=((500.0, 600.0),))
    store.save(label)
    assert cautions(store.load_all()[0]) == []
    path = tmp_path / f"{label.identity}.json"
    record = json.loads(path.read_text())
    record["baseline"][10] += 0.5
    path.write_text(json.dumps(record))
    labels, problems = store.load_all()
    (caution,) = cautions(labels)
    assert (problems, f"{label.identity} (a) no longer matches its ID" in caution) == ([], True)
    path.rename(tmp_path / "mended.json")
    assert cautions(store.load_all()[0]) == []


def test_save_list_and_delete(known, tmp_path):
    store, first, second = LabelStore(tmp_path), label_of(known), label_of(known, peak=((500.0, 600.0),))
    for label in (first, second, first):
        store.save(label)
    (tmp_path / "cut.json").write_text("{")
    (tmp_path / "new.json").write_text(json.dumps({"format_version": FORMAT_VERSION + 1}))
    labels, problems = store.load_all()
    assert {label.identity for label in labels} == {first.identity, second.identity}
    assert_array_equal(store.load(second.identity).y, known.y)
    assert ("damaged" in problems[0], "upgrade AlphaBC" in problems[1]) == (True, True)
    store.delete(first.identity)
    for identity in (first.identity, f"../{tmp_path.name}/{second.identity}"):
        with pytest.raises(alphabc.InputError, match="no label"):
            store.delete(identity)


def test_only_what_was_put_right_is_trusted_in_a_wrong_stretch(known):
    def doubted(**marks):
        x = known.x[~label_of(known, wrong=((600, 900),), **marks).trusted()]
        return x.min(), x.max()

    assert doubted() == pytest.approx((600, 900), abs=3)
    assert doubted(peak=((500, 700),)) == pytest.approx((700, 900), abs=3)
    assert doubted(anchors=((600, 2), (800, 2), (1200, 2))) == pytest.approx((800, 900), abs=3)


def test_marks_move_the_fit(known):
    hump = np.exp(-(((known.x - 980) / 25) ** 2))
    trace, middle = alphabc.Trace(known.x, known.y + hump), int(hump.argmax())
    assert refit(trace, Marks(), Settings()).corrected[middle] > 0.8
    assert abs(refit(trace, Marks(baseline=((920, 1040),)), Settings()).corrected[middle]) < 0.25
    assert refit(trace, Marks(peak=((910, 1050),)), Settings()).corrected[middle] == pytest.approx(
        1, abs=0.05
    )
    wrong = refit(trace, Marks(wrong=((900, 1000),)), Settings())
    assert_allclose(wrong.baseline, alphabc.correct(trace.y).baseline, rtol=1e-5)


def test_importing_listing_and_deleting(cli, known):
    np.savetxt("raw.txt", np.column_stack([known.x, known.y]))
    np.savetxt(
        "corrected.txt", np.column_stack([known.x, known.y - known.baseline])[:49:-1]
    )  # reversed and cropped
    np.savetxt("short.txt", known.baseline[:100])
    assert cli("label", "raw.txt", "--corrected", "corrected.txt", "-o", "labels").status == 0
    ((label,), _) = LabelStore(Path("labels")).load_all()
    assert_allclose(label.baseline[50:], known.baseline[50:])
    assert not label.trusted()[:50].any()
    assert (
        "short.txt: has 100 points" in cli("label", "raw.txt", "--baseline", "short.txt", "-o", "labels").err
    )
    assert f"{label.identity}  imported" in cli("labels", "labels").out
    assert "0 labels" in cli("labels", "labels", "--delete", label.identity).out

import json
from pathlib import Path

import numpy as np
import pytest

import alphabc
from alphabc.labels.label import Label
from alphabc.labels.marks import Marks
from alphabc.labels.store import LabelStore
from alphabc.neural.folder import open_model
from alphabc.training.label_batches import Example, mixed_batches
from alphabc.training.modules import PaperModule, StandardModule


@pytest.fixture
def teach(make_known, tmp_path):
    """Save labels whose baselines run `drop` under the true ones, or are the standard model's own."""

    def run(count, drop=None):
        for known in (make_known(300, seed) for seed in range(count)):
            baseline = alphabc.correct(known.y).baseline if drop is None else known.baseline - drop
            LabelStore(tmp_path / "labels").save(Label("a", known.x, known.y, baseline, "imported", "up"))

    return run


@pytest.mark.parametrize("base", ["standard", "paper"])
@pytest.mark.slow
def test_a_convention_is_learned(cli, teach, make_known, base):
    teach(5, drop=0.1)
    ran = cli("finetune", "labels", "-o", "mine", "--model", base, "--steps", 120)
    assert ran.status == 0
    assert "1 of 5 labels, held out" in ran.out
    assert "synthetic validation" in ran.out
    unseen = make_known(300, 99)
    before, after = (
        np.abs(alphabc.correct(unseen.y, model=m).baseline - unseen.baseline + 0.1).mean()
        for m in (base, "mine")
    )
    assert after < 0.6 * before
    assert len(json.loads(Path("mine/card.json").read_text())["fine_tuning"]["labels"]) == 5


@pytest.mark.slow
def test_too_few_labels_then_no_gain(cli, teach):
    assert "no label" in cli("finetune", "labels", "-o", "mine").err
    teach(2)
    assert "unmeasured" in cli("finetune", "labels", "-o", "mine", "--steps", 2).out
    card = Path("mine/card.json").read_text()
    teach(5)
    ran = cli("finetune", "labels", "-o", "mine", "--steps", 2)
    assert (ran.status, "did not help" in ran.out) == (1, True)
    assert "is a base model" in cli("finetune", "labels", "-o", "mine", "--model", "mine").err
    assert Path("mine/card.json").read_text() == card


@pytest.mark.parametrize("kind", [PaperModule, StandardModule])
def test_a_wrong_stretch_is_never_taught(known, kind):
    baseline = np.where((known.x > 800) & (known.x < 1000), 1e4, known.baseline)
    label = Label("a", known.x, known.y, baseline, "wrong", "up", Marks(wrong=((800, 1000),)))
    example = Example.of(label, open_model("paper" if kind is PaperModule else "standard"))
    batches = mixed_batches(np.random.default_rng(0), kind(batch_size=32), [example])
    for batch in (next(batches) for _ in range(5)):
        assert batch["truth"].max() > 100
        assert batch["truth"][batch["trusted"] > 0].max() < 5


@pytest.mark.parametrize(
    ("architecture", "tuned"), [("standard", "standard-2"), ("standard-2", "standard-2"), ("paper", "paper")]
)
@pytest.mark.slow
def test_an_older_model_can_be_the_base_and_claims_no_new_abilities(
    cli, teach, root, known, architecture, tuned
):
    teach(1)
    base = root / f"tests/fixtures/model-v1-{architecture}"
    assert cli("finetune", "labels", "-o", "mine", "--model", base, "--steps", 1).status == 0
    before, after = (alphabc.correct(known.y, model=model).baseline for model in (base, "mine"))
    assert 0 < np.abs(after - before).mean() < 0.05
    assert open_model("mine").architecture.name == tuned
    with pytest.warns(alphabc.AlphaBCWarning, match="no use of humps"):
        alphabc.correct(known.y, model="mine", humps="keep")


def test_a_label_is_taught_with_its_word_and_span_to_a_model_that_takes_them(known):
    label = Label("a", known.x, known.y, known.baseline, "imported", "up", kind="raman", humps="keep")
    assert Example.of(label, open_model("standard")).hints == ("raman", "keep", 1400)
    assert Example.of(label, open_model("standard-2")).hints == ("raman", "auto", None)


def test_a_label_is_taught_as_it_will_be_seen(make_known):
    pieces = [make_known(1500, seed) for seed in range(12)]
    y, baseline = (np.concatenate([getattr(piece, field) for piece in pieces]) for field in ("y", "baseline"))
    drift = 2 * np.sin(np.linspace(0, 90, len(y))) + 3 * (np.arange(len(y)) > 400)
    y, baseline = np.pad(y - baseline + drift + 9, 200), np.pad(drift + 9, 200)
    label = Label("a", np.arange(len(y), dtype=float), y, baseline, "imported", "up", kind="chromatogram")
    example = Example.of(label, open_model("standard"))
    assert (len(example.y), example.hints.kind) == (18_000, "chromatogram")
    assert np.abs(np.diff(example.baseline)).max() < 0.05
    assert example.window < 5000
    batches = mixed_batches(np.random.default_rng(0), StandardModule(batch_size=36), [example])
    zooms = np.concatenate([next(batches)["zoom"][4:] for _ in range(4)])
    assert 0.6 < np.mean(zooms == 0) < 1

"""`alphabc finetune`: teach a base model the user's labels, and check on held-out ones that it helped."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import lightning
import numpy as np
import torch
from torch.utils.data import DataLoader

from alphabc.core.settings import Settings
from alphabc.engine.job import correct_array, usable_cores
from alphabc.errors import AlphaBCWarning, InputError
from alphabc.io.files import bundled
from alphabc.labels.label import Label
from alphabc.labels.store import LabelStore, cautions
from alphabc.neural.folder import ModelFolder, check_replaceable, open_model, save_model
from alphabc.training.export import load_weights, to_model, validate
from alphabc.training.label_batches import Example, mixed_batches
from alphabc.training.modules import BaselineModule, Stream, module_for
from alphabc.training.provenance import current_commit, stages_of
from alphabc.training.run import TRAINER_DEFAULTS, quieten_lightning, usable_accelerator

FEWEST_TO_HOLD_OUT = 4
#: The held-out error must fall at least to this share of what it was.
REAL_GAIN = 0.98
RECIPES: dict[str, dict[str, Any]] = {
    "standard": {"steps": 600, "batch_size": 36, "learning_rate": 1.5e-3},
    "paper": {"steps": 1500, "batch_size": 128, "learning_rate": 1e-3},
}

Progress = Callable[[float, float], None]


@dataclass(frozen=True)
class Report:
    """Errors are (before, after)."""

    labels: int
    held_out: int
    held_out_error: tuple[float, float] | None
    synthetic_error: tuple[float, float]
    written: bool

    def lines(self) -> list[str]:
        if self.held_out_error is None:
            first = f"The gain is unmeasured: it takes {FEWEST_TO_HOLD_OUT} labels to hold any out."
        else:
            first = "Error on {} of {} labels, held out: {:.1%} before, {:.1%} after."
            first = first.format(self.held_out, self.labels, *self.held_out_error)
        verdict = [] if self.written else ["Fine-tuning did not help, so no model was written or replaced."]
        return [
            first,
            "Error on synthetic validation: {:.2%} before, {:.2%} after.".format(*self.synthetic_error),
            *verdict,
        ]


def label_error(model: ModelFolder, labels: list[Label]) -> float:
    """The mean, over labels, of the area between the two baselines as a share of the corrected trace's."""
    errors = []
    for label in labels:
        trusted = label.trusted()
        polarity = (
            "up"
            if label.polarity == "both" and not model.architecture.abilities.both_signs
            else label.polarity
        )
        settings = Settings(model=model, polarity=polarity, kind=label.kind, x_label=label.x_label)
        found = correct_array(label.y, label.x, -1, settings).baseline
        area = np.abs(label.y - label.baseline)[trusted].sum()
        errors.append(np.abs(found - label.baseline)[trusted].sum() / area if area else 0.0)
    return float(np.mean(errors))


def _usable_labels(folder: Path) -> list[Label]:
    labels, problems = LabelStore(folder).load_all()
    if problems:
        raise InputError(f"{problems[0]}; move it away or delete it")
    for caution in cautions(labels):
        warnings.warn(f"{folder}: {caution}", AlphaBCWarning, stacklevel=3)
    # Only a trace's newest label counts, which also keeps a held-out trace from being taught through a twin.
    usable = [
        label for label in {label.trace_key: label for label in labels}.values() if label.trusted().any()
    ]
    if not usable:
        raise InputError(f"{folder}: holds no label with a baseline to learn from")
    return sorted(usable, key=lambda label: label.trace_key)


def _hold_out(labels: list[Label], seed: int) -> tuple[list[Label], list[Label]]:
    """A fifth of the labels, and the rest. Accepted ones leave nothing to gain, so both sides get their share."""
    shuffled = [labels[n] for n in np.random.default_rng(seed).permutation(len(labels))]
    shuffled.sort(key=lambda label: label.verdict in ("accepted", "wrong"))
    held = shuffled[::5]
    return held, [label for label in shuffled if label not in held]


class _Reporter(lightning.Callback):
    def __init__(self, report: Callable[[int], None]) -> None:
        self.report = report

    def on_train_batch_end(self, trainer: lightning.Trainer, *_: Any) -> None:
        self.report(trainer.global_step)


def finetune(
    folder: Path, output: Path, model: str | ModelFolder, steps: int | None, seed: int, progress: Progress
) -> Report:
    """Train twice from the base: without some labels, to measure the gain, then with all of them."""
    base, labels = open_model(model), _usable_labels(folder)
    check_replaceable(output)
    if output.resolve() in (Path(str(model)).resolve(), *bundled("checkpoints").iterdir()):
        raise InputError(f"{output}: is a base model, and would be overwritten; choose another folder")
    recipe = dict(RECIPES["paper" if base.architecture.design == "paper" else "standard"])
    usual = recipe.pop("steps")
    count, measurable = steps or usual, len(labels) >= FEWEST_TO_HOLD_OUT
    inherited = base.card.get("config", {}).get("model", {}).get("init_args", {})
    settings = {
        **{key: inherited[key] for key in inherited.keys() & {"ranges", "widths"}},
        **recipe,
        "validation_size": 512,
    }
    quieten_lightning()
    torch.set_flush_denormal(True)
    # One core is left free: torch's threads wait on each other, and crawl if a browser takes one's core.
    torch.set_num_threads(max(1, min(4, usable_cores() - 1)))

    def from_base() -> BaselineModule:
        module = module_for(base.architecture, settings)
        load_weights(module, base)
        return module

    def trained(some: list[Label], done: int) -> ModelFolder:
        module = from_base()
        batches = partial(mixed_batches, module=module, examples=[Example.of(label, base) for label in some])
        trainer = lightning.Trainer(
            **{**TRAINER_DEFAULTS, "limit_val_batches": 0},  # type: ignore[arg-type]
            max_steps=count,
            devices=1,
            accelerator=usable_accelerator(),
            logger=False,
            enable_checkpointing=False,
            enable_progress_bar=False,
            callbacks=[_Reporter(lambda step: progress(done + step, count * (1 + measurable)))],
        )
        trainer.fit(module, DataLoader(Stream(batches, seed, 0, 0), batch_size=None))
        config = {"model": {"init_args": settings}, "trainer": {"max_steps": count}}
        return to_model(
            module,
            {"config": config, "seed": seed, "commit": current_commit(), "earlier_stages": stages_of(base)},
        )

    synthetic_before, held, held_error = validate(from_base())["error"], list[Label](), None
    if measurable:
        held, rest = _hold_out(labels, seed)
        trial = trained(rest, 0)
        held_error = label_error(base, held), label_error(trial, held)
        if not held_error[1] < REAL_GAIN * held_error[0]:
            return Report(
                len(labels), len(held), held_error, (synthetic_before, trial.card["validation_error"]), False
            )
    final = trained(labels, count * measurable)
    report = Report(
        len(labels), len(held), held_error, (synthetic_before, final.card["validation_error"]), True
    )
    record = {
        "base": {"name": base.name, "sha256": base.fingerprint},
        "labels": [label.identity for label in labels],
        "held_out": len(held),
        "held_out_error": held_error,
        "synthetic_error": report.synthetic_error,
    }
    save_model(replace(final, card={**final.card, "fine_tuning": record}), output)
    return report

"""`alphabc train`: read the config, train or resume, export."""

import json
import logging
import warnings
from pathlib import Path
from typing import Any, NoReturn

import torch
from lightning import Trainer
from lightning.pytorch.accelerators import MPSAccelerator
from lightning.pytorch.callbacks import ModelCheckpoint
from lightning.pytorch.cli import LightningArgumentParser, LightningCLI
from lightning.pytorch.loggers import TensorBoardLogger

from alphabc.errors import InputError
from alphabc.io.files import bundled
from alphabc.neural.folder import check_replaceable, open_model
from alphabc.results.scoring import read_sets
from alphabc.training.callbacks import ExamplePlots, MeasuredScores, Provenance
from alphabc.training.export import PROVENANCE, export, load_weights, read_checkpoint
from alphabc.training.modules import BaselineModule
from alphabc.training.provenance import current_commit, stages_of

TRAINER_DEFAULTS = {
    "max_epochs": -1,
    "check_val_every_n_epoch": None,
    "val_check_interval": 1000,
    "gradient_clip_val": 1.0,
    "num_sanity_val_steps": 0,
    "enable_model_summary": False,
    "use_distributed_sampler": False,
}


def quieten_lightning() -> None:
    """Drop advice that does not apply to endless, seeded data."""
    for text in ("does not have many workers", "ended before the epoch ended", "args parameter is intended",
                 "exists and is not empty", "LeafSpec"):  # fmt: skip
        warnings.filterwarnings("ignore", f"(?s).*{text}")
    logging.getLogger("lightning.pytorch.utilities.rank_zero").setLevel(logging.WARNING)


def usable_accelerator() -> str:
    """Lightning's "auto" would take Apple's MPS, which has no float64 for the spline."""
    return "cuda" if torch.cuda.is_available() else "cpu"


def _find_config(value: str) -> str:
    """A file, or else the bundled config that `paper` or `configs/paper.yaml` names."""
    path = Path(value)
    if path.is_file():
        return value
    packaged = bundled("configs") / f"{path.stem}.yaml"
    if value in (path.stem, f"configs/{path.stem}.yaml") and packaged.is_file():
        print(f"Using the bundled config {packaged}")
        return str(packaged)
    raise InputError(f"{value}: no such config file")


def _with_configs_found(arguments: list[str]) -> list[str]:
    split = [
        part
        for word in arguments
        for part in (word.split("=", 1) if word.startswith("--config=") else [word])
    ]
    before = ["", *split]
    return [
        _find_config(word) if flag in ("--config", "-c") else word
        for flag, word in zip(before, split, strict=False)
    ]


def _refuse(message: str, *_: Any) -> NoReturn:
    raise InputError("train: " + " ".join(message.split())[:400])


class TrainingCLI(LightningCLI):
    def add_arguments_to_parser(self, parser: LightningArgumentParser) -> None:
        parser.error = _refuse  # type: ignore[method-assign, assignment]
        parser.add_argument("--output", type=str, default="models/trained", help="The model folder to write.")
        parser.add_argument("--run_dir", type=str, default="runs/trained", help="For checkpoints and curves.")
        parser.add_argument("--start_from", type=str | None, help="A model whose weights to start from.")
        parser.add_argument(
            "--measured",
            type=str | None,
            help="A folder of traces with baselines, scored at each validation.",
        )
        parser.add_argument("--threads", type=int | None, help="CPU threads for torch.")
        parser.add_argument("--restart", action="store_true", help="Ignore the checkpoint in run_dir.")
        parser.link_arguments("seed_everything", "model.init_args.seed", compute_fn=int)

    def instantiate_classes(self) -> None:
        try:
            super().instantiate_classes()
        except ValueError as problem:
            if isinstance(problem.__cause__, InputError):  # jsonargparse wraps it in many lines of its own
                _refuse(str(problem.__cause__))
            raise

    def instantiate_trainer(self, **kwargs: Any) -> Trainer:
        settings = json.loads(self.parser.dump(self.config, format="json", skip_none=False))
        changed = json.loads(self.parser.dump(self.config, format="json", skip_default=True)).get(
            "trainer", {}
        )
        config = {"model": settings["model"], "trainer": changed, "start_from": settings["start_from"]}
        self.provenance = {"config": config, "seed": self.config.seed_everything, "commit": current_commit()}
        run, trainer = Path(self.config.run_dir), self.config_init["trainer"]
        if trainer["max_steps"] < 1:
            raise InputError("train: set trainer.max_steps, since the data never ends")
        if trainer["accelerator"] == "auto":
            trainer["accelerator"] = usable_accelerator()
        on_mps = trainer["accelerator"] == "mps" or (
            trainer["accelerator"] == "gpu" and MPSAccelerator.is_available()
        )
        if on_mps and self.model.architecture.design != "paper":
            raise InputError(
                "train: Apple's GPUs have no float64, which this model needs; use the accelerator cpu"
            )
        saver = ModelCheckpoint(
            run, "last", every_n_train_steps=int(trainer["val_check_interval"]), enable_version_counter=False
        )
        trainer["callbacks"] = [
            *(trainer["callbacks"] or []),
            saver,
            Provenance(self.provenance),
            ExamplePlots(),
        ]
        if self.config.measured:
            trainer["callbacks"].append(MeasuredScores(read_sets(Path(self.config.measured))[0]))
        if trainer["logger"] is None:
            trainer["logger"] = TensorBoardLogger(run, name="curves", version="", default_hp_metric=False)
        return super().instantiate_trainer(**kwargs)


def _resumable(checkpoint: Path, provenance: dict[str, Any]) -> bool:
    """Whether there is a run to resume. If so, `provenance` takes over what that run began from."""
    if not checkpoint.exists():
        return False
    saved = read_checkpoint(checkpoint)
    earlier, step = saved[PROVENANCE], saved["global_step"]
    before, now = earlier["config"], provenance["config"]
    # A checkpoint of an earlier release lacks the settings that have come since.
    model = {
        **now["model"],
        "init_args": {name: now["model"]["init_args"].get(name) for name in before["model"]["init_args"]},
    }
    if (before["model"], earlier["seed"]) != (model, provenance["seed"]):
        raise InputError(
            f"{checkpoint}: is from a run with other settings; pass --restart or another --run_dir"
        )
    print(f"Resuming from step {step} of {checkpoint}")
    planned, steps = before["trainer"]["max_steps"], now["trainer"]["max_steps"]
    if planned != steps:
        print(
            f"Warning: the run was planned for {planned} steps, not {steps}, so its learning rate changes course"
        )
    now["start_from"] = before["start_from"]
    provenance["earlier_stages"] = earlier.get("earlier_stages", [])
    provenance["resumed"] = earlier.get("resumed", [])
    if step < steps:
        provenance["resumed"].append({"step": step, "max_steps": planned, "commit": earlier["commit"]})
    return True


def train(arguments: list[str]) -> None:
    quieten_lightning()
    cli = TrainingCLI(
        BaselineModule,
        subclass_mode_model=True,
        args=_with_configs_found(arguments),
        run=False,
        save_config_callback=None,
        seed_everything_default=0,
        trainer_defaults=TRAINER_DEFAULTS,
        auto_configure_optimizers=False,
        parser_kwargs={"prog": "alphabc train"},
    )
    config, module = cli.config, cli.model
    output, checkpoint = Path(config.output), Path(config.run_dir) / "last.ckpt"
    check_replaceable(output)
    torch.set_flush_denormal(True)  # tiny weights and gradients would otherwise slow a CPU severalfold
    if config.threads:
        torch.set_num_threads(config.threads)
    if config.start_from:
        start = open_model(config.start_from)
        load_weights(module, start)
        cli.provenance["earlier_stages"] = stages_of(start)
    resume = not config.restart and _resumable(checkpoint, cli.provenance)
    cli.trainer.fit(module, ckpt_path=checkpoint if resume else None, weights_only=True)
    cli.trainer.save_checkpoint(checkpoint, weights_only=False)
    if cli.trainer.is_global_zero:
        card = export(module, output, cli.provenance)
        print(
            f"Wrote {output}: {card['samples_seen']:,} samples, validation error {card['validation_error']:.4f}"
        )

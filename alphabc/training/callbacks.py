"""What a training run records beside its curves."""

from typing import Any

import lightning
from lightning.pytorch.loggers import TensorBoardLogger
from matplotlib.figure import Figure

from alphabc.results.scoring import Sets, score, typical
from alphabc.training.export import PROVENANCE, snapshot


class Provenance(lightning.Callback):
    """Puts into each checkpoint what its model card will need."""

    def __init__(self, record: dict[str, Any]) -> None:
        self.record = record

    def on_save_checkpoint(self, trainer: lightning.Trainer, module: Any, checkpoint: dict[str, Any]) -> None:
        checkpoint[PROVENANCE] = {"architecture": module.architecture.name, **self.record}


class ExamplePlots(lightning.Callback):
    """Draws the same validation traces to TensorBoard after each validation."""

    def on_validation_batch_end(
        self, trainer: lightning.Trainer, module: Any, outputs: Any, batch: Any, index: int, loader: int = 0
    ) -> None:
        if index or not trainer.is_global_zero or not isinstance(trainer.logger, TensorBoardLogger):
            return
        figure = Figure(figsize=(12, 6))
        traces, baselines = module.curves(batch)
        panels = figure.subplots(2, 4, gridspec_kw={"left": 0.04, "right": 0.99})
        for axes, trace, truth, found in zip(panels.flat, traces, batch["truth"], baselines, strict=False):
            axes.plot(trace.cpu(), color="0.5", linewidth=0.6, label="synthetic trace")
            axes.plot(truth.cpu(), color="tab:green", label="true baseline")
            axes.plot(found.cpu(), color="tab:red", linewidth=1, label="model")
        panels[0, 0].legend(fontsize=7)
        trainer.logger.experiment.add_figure("examples", figure, trainer.global_step)


class MeasuredScores(lightning.Callback):
    """Scores the model on measured traces after each validation, as `alphabc score` does."""

    def __init__(self, sets: Sets) -> None:
        self.sets = sets

    def on_validation_end(self, trainer: lightning.Trainer, module: Any) -> None:
        if not trainer.is_global_zero:
            return
        errors = score(snapshot(module), self.sets)
        overall = typical(list(errors.values()))
        print(f"Step {trainer.global_step}: error on the measured traces {overall:.2%}")
        named = {"measured": overall} | {f"measured/{name}": error for name, error in errors.items()}
        for logger in trainer.loggers:
            logger.log_metrics(named, trainer.global_step)

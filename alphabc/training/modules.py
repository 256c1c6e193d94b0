"""The Lightning modules: for each model, its data, its loss and its optimiser."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, ClassVar

import lightning
import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional
from torch.utils.data import DataLoader, IterableDataset, get_worker_info

from alphabc.neural.standard.features import Evidence, log_band, pose, refine_inputs
from alphabc.synthetic.draw import Rng
from alphabc.synthetic.paper import PaperRanges
from alphabc.training import batches
from alphabc.training.batches import Batch
from alphabc.training.optimizer import MuonAdam
from alphabc.training.paper_network import PaperNetwork
from alphabc.training.spline_layer import fit_spline
from alphabc.training.standard_network import StandardNetwork

Tensors = dict[str, Tensor]
Graphs = dict[str, tuple[nn.Module, Tensors]]


def as_tensors(batch: Batch, device: torch.device | None = None) -> Tensors:
    return {name: torch.as_tensor(values, device=device) for name, values in batch.items()}


class Stream(IterableDataset[Batch]):
    """Endless batches. Each seed, rank, worker and starting step has a random stream of its own."""

    def __init__(self, make: Callable[[Rng], Iterator[Batch]], seed: int, rank: int, step: int) -> None:
        self.make, self.key = make, (seed, rank, step)

    def __iter__(self) -> Iterator[Batch]:
        worker = get_worker_info()
        return self.make(np.random.default_rng([1, *self.key, worker.id if worker else 0]))


class BaselineModule(lightning.LightningModule):
    """What the two models share.

    Args:
        batch_size: Samples a step, on each device.
        learning_rate: The peak rate. It rises over the first 2% of the steps and then falls linearly to 0.
        weight_decay: Of the hidden layers.
        workers: Processes that generate data; 0 generates in the training process.
        validation_size: Samples in the validation set, which is the same in every run.
        seed: Of the training data.
    """

    architecture: ClassVar[str]
    network: nn.Module
    samples_seen: Tensor

    def __init__(
        self,
        batch_size: int = 64,
        learning_rate: float = 3e-3,
        weight_decay: float = 0.02,
        workers: int = 0,
        validation_size: int = 2048,
        seed: int = 0,
    ) -> None:
        super().__init__()
        self.batch_size, self.learning_rate, self.weight_decay = batch_size, learning_rate, weight_decay
        self.workers, self.validation_size, self.seed = workers, validation_size, seed
        self.register_buffer("samples_seen", torch.zeros((), dtype=torch.int64))

    @classmethod
    def from_settings(cls, settings: dict[str, Any]) -> "BaselineModule":
        """Rebuild a module from the plain values that a card or checkpoint records."""
        return cls(**settings)

    def graphs(self, batch: Tensors) -> Graphs:
        """Each ONNX file's network, with real inputs for it."""
        raise NotImplementedError

    def source(self, size: int) -> Callable[[Rng], Iterator[Batch]]:
        """A picklable maker of batches, for worker processes."""
        raise NotImplementedError

    def assess(self, batch: Tensors) -> tuple[Tensor, Tensors]:
        """Return the loss, and figures that include "error"."""
        raise NotImplementedError

    def curves(self, batch: Tensors) -> tuple[Tensor, Tensor]:
        """Return the traces as the network sees them, and its baselines."""
        raise NotImplementedError

    def validation_set(self) -> list[Batch]:
        rng, size = np.random.default_rng([0]), min(128, self.validation_size)
        return [next(self.source(size)(rng)) for _ in range(self.validation_size // size)]

    def train_dataloader(self) -> DataLoader[Batch]:
        stream = Stream(self.source(self.batch_size), self.seed, self.global_rank, self.global_step)
        return DataLoader(stream, batch_size=None, num_workers=self.workers)

    def val_dataloader(self) -> DataLoader[Batch]:
        return DataLoader(self.validation_set(), batch_size=None)  # type: ignore[arg-type]

    def training_step(self, batch: Tensors) -> Tensor:
        loss, figures = self.assess(batch)
        self.samples_seen += len(batch["truth"]) * self.trainer.world_size
        self.log_dict({"train/loss": loss, "train/error": figures["error"]}, prog_bar=True)
        return loss

    def validation_step(self, batch: Tensors) -> None:
        loss, figures = self.assess(batch)
        named = {f"val/{name}": value for name, value in {"loss": loss, **figures}.items()}
        self.log_dict(named, batch_size=1, sync_dist=True)

    def configure_optimizers(self) -> Any:
        optimizer = MuonAdam(self.network, self.learning_rate, self.weight_decay)
        steps = self.trainer.max_steps
        schedule = torch.optim.lr_scheduler.LambdaLR(
            optimizer, lambda step: max(0.0, min((step + 1) / (0.02 * steps + 1), 1 - step / steps))
        )
        return {"optimizer": optimizer, "lr_scheduler": {"scheduler": schedule, "interval": "step"}}


def _mean_over(values: Tensor, weights: Tensor, dim: int = 0) -> Tensor:
    return (values * weights).sum(dim) / weights.sum(dim).clamp(min=1e-6)


class PaperModule(BaselineModule):
    """The model of Liu (2020).

    Args:
        ranges: The generator's ranges.
    """

    architecture = "paper"

    def __init__(self, ranges: PaperRanges | None = None, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.ranges = ranges or PaperRanges()
        self.network = PaperNetwork()

    @classmethod
    def from_settings(cls, settings: dict[str, Any]) -> BaselineModule:
        return cls(**{**settings, "ranges": PaperRanges(**(settings.get("ranges") or {}))})

    def graphs(self, batch: Tensors) -> Graphs:
        return {"model.onnx": (self.network, {"windows": batch["windows"]})}

    def source(self, size: int) -> Callable[[Rng], Iterator[Batch]]:
        return partial(batches.paper_batches, size=size, ranges=self.ranges)

    def curves(self, batch: Tensors) -> tuple[Tensor, Tensor]:
        return batch["windows"], self.network(batch["windows"])

    def assess(self, batch: Tensors) -> tuple[Tensor, Tensors]:
        error = _mean_over((self.curves(batch)[1] - batch["truth"]).abs(), batch["trusted"], 1)
        # The log makes easy windows count: most of a real trace is easy, and must be nearly exact.
        return torch.log(error + 0.005).mean(), {"error": error.mean()}


def _picture(inputs: Tensor) -> Tensor:
    return inputs[None].contiguous(memory_format=torch.channels_last)


def _evidence(batch: Tensors) -> Evidence:
    seen = Evidence(*(batch[name] for name in Evidence._fields))
    return seen._replace(inputs=seen.inputs.transpose(0, 1))


class StandardModule(BaselineModule):
    """The whole-trace model: two networks that pose a spline fit.

    Args:
        reuse: How many times a generated trace is learned from, on average.
        bfloat16: Run the convolutions in bfloat16, which is quicker on hardware that has it and slower elsewhere.
    """

    architecture = "standard"
    network: StandardNetwork

    def __init__(self, reuse: int = 4, bfloat16: bool = False, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.reuse, self.reduced_precision = reuse, bfloat16
        self.network = StandardNetwork().to(memory_format=torch.channels_last)  # type: ignore[call-overload]

    def source(self, size: int) -> Callable[[Rng], Iterator[Batch]]:
        return partial(batches.standard_batches, size=size, reuse=self.reuse)

    def graphs(self, batch: Tensors) -> Graphs:
        seen = _evidence(batch)
        first = {"inputs": seen.inputs[None].contiguous()}
        second = {"inputs": refine_inputs(torch, seen, self(batch)[0])[0][None]}
        second["state"] = self.network.draft(first["inputs"])[-1].contiguous()
        return {"draft.onnx": (self.network.draft, first), "model.onnx": (self.network.refine, second)}

    def forward(self, batch: Tensors) -> tuple[Tensor, Tensor, Tensor, Tensor]:
        """Return the draft and final baselines, the log of the band, and the logit of being upright."""
        seen = _evidence(batch)
        reduced = partial(
            torch.autocast, self.device.type, torch.bfloat16, self.reduced_precision and self.training
        )
        with reduced():
            per_bin, per_knot, upright, state = self.network.draft(_picture(seen.inputs))
        draft = fit_spline(*pose(torch, seen, per_bin, per_knot, seen.size))
        inputs, residual, size = refine_inputs(torch, seen, draft.detach())
        with reduced():
            per_bin, per_knot = self.network.refine(_picture(inputs), state)
        final = fit_spline(*pose(torch, seen, per_bin, per_knot, size, residual))
        return draft, final, log_band(torch, per_knot, size), upright

    def curves(self, batch: Tensors) -> tuple[Tensor, Tensor]:
        return batch["mean"], self(batch)[1]

    def assess(self, batch: Tensors) -> tuple[Tensor, Tensors]:
        draft, final, band, upright = self(batch)
        taught, area = batch["upright"], batch["area"]
        trusted = batch["trusted"]

        def share(curve: Tensor) -> Tensor:
            return _mean_over((curve - batch["truth"]).abs(), trusted, 1) / area

        def penalty(error: Tensor) -> Tensor:
            # The log asks for the same relative gain on every trace; the second term holds down bad misses.
            return _mean_over(torch.log(error + 0.01) + torch.log1p(2 * error), taught)

        error = share(final)
        miss = torch.log((final.detach() - batch["truth"]).abs() + 1e-3 * area[:, None])
        miss = miss - band.repeat_interleave(miss.shape[1] // band.shape[1], dim=1)
        pinball = _mean_over(_mean_over(torch.maximum(0.9 * miss, -0.1 * miss), trusted, 1), taught)
        # Upside-down traces are few, and weighted up so that a logit of 0 means no evidence.
        balance = batch["one_sign"] * (1 + 10 * (1 - taught))
        turned = _mean_over(
            functional.binary_cross_entropy_with_logits(upright, taught, reduction="none"), balance
        )
        loss = penalty(error) + 0.3 * penalty(share(draft)) + 0.5 * pinball + 0.5 * turned
        return loss, {
            "error": _mean_over(error.clamp(min=0.005).log(), taught).exp(),
            "coverage": _mean_over(_mean_over((miss < 0).float(), trusted, 1), taught),
            "polarity": _mean_over(((upright > 0) == (taught > 0)).float(), balance),
        }


MODULES = {module.architecture: module for module in (PaperModule, StandardModule)}

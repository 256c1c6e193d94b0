"""The Lightning modules: for each model, its data, its loss and its optimiser."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, ClassVar

import lightning
import numpy as np
import torch
from torch import Tensor, nn
from torch.utils.data import DataLoader, IterableDataset, get_worker_info

from alphabc.neural.architectures import PAPER, SECOND_STANDARD, STANDARD, Architecture
from alphabc.neural.standard.channels import BinOutput
from alphabc.neural.standard.features import ZOOMS, Evidence, gate, log_uncertainty, pose, refine_inputs
from alphabc.synthetic.draw import Rng
from alphabc.synthetic.mix import Mix
from alphabc.synthetic.paper import PaperRanges
from alphabc.training import batches
from alphabc.training.batches import Batch
from alphabc.training.losses import LossWeights, Prediction, Tensors, mean_over, terms_and_figures
from alphabc.training.optimizer import MuonAdam
from alphabc.training.paper_network import PaperNetwork
from alphabc.training.spline_layer import fit_spline
from alphabc.training.standard_network import StandardNetwork, Widths
from alphabc.training.upgrade import upgraded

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

    architecture: ClassVar[Architecture]
    network: nn.Module
    samples_seen: Tensor
    reduced_precision = False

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

    def validation_source(self, size: int) -> Callable[[Rng], Iterator[Batch]]:
        return self.source(size)

    def assess(self, batch: Tensors) -> tuple[Tensor, Tensors]:
        """Return the loss, and figures that include "error". The loss's terms are among them, as "loss/NAME"."""
        raise NotImplementedError

    def curves(self, batch: Tensors) -> tuple[Tensor, Tensor]:
        """Return the traces as the network sees them, and its baselines."""
        raise NotImplementedError

    def validation_set(self) -> list[Batch]:
        rng, size = np.random.default_rng([0]), min(128, self.validation_size)
        return [next(self.validation_source(size)(rng)) for _ in range(self.validation_size // size)]

    def train_dataloader(self) -> DataLoader[Batch]:
        stream = Stream(self.source(self.batch_size), self.seed, self.global_rank, self.global_step)
        return DataLoader(stream, batch_size=None, num_workers=self.workers)

    def val_dataloader(self) -> DataLoader[Batch]:
        return DataLoader(self.validation_set(), batch_size=None)  # type: ignore[arg-type]

    def training_step(self, batch: Tensors) -> Tensor:
        loss, figures = self.assess(batch)
        self.samples_seen += len(batch["truth"]) * self.trainer.world_size
        self.log_dict({"train/loss": loss, "train/error": figures.pop("error")}, prog_bar=True)
        every = self.trainer.log_every_n_steps  # type: ignore[attr-defined]
        if (self.global_step + 1) % every == 0:  # each costs time, written or not
            self.log_dict({f"train/{name}": value for name, value in figures.items()})
            self.log("train/learning_rate", self.trainer.optimizers[0].param_groups[0]["lr"])
        return loss

    def validation_step(self, batch: Tensors) -> None:
        loss, figures = self.assess(batch)
        named = {f"val/{name}": value for name, value in {"loss": loss, **figures}.items()}
        self.log_dict(named, batch_size=1, sync_dist=True)

    def configure_optimizers(self) -> Any:
        optimizer = MuonAdam(self.network, self.learning_rate, self.weight_decay, self.reduced_precision)
        steps = self.trainer.max_steps
        schedule = torch.optim.lr_scheduler.LambdaLR(
            optimizer, lambda step: max(0.0, min((step + 1) / (0.02 * steps + 1), 1 - step / steps))
        )
        return {"optimizer": optimizer, "lr_scheduler": {"scheduler": schedule, "interval": "step"}}


class PaperModule(BaselineModule):
    """The model of Liu (2020).

    Args:
        ranges: The generator's ranges.
    """

    architecture = PAPER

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
        error = mean_over((self.curves(batch)[1] - batch["truth"]).abs(), batch["trusted"], 1)
        # The log makes easy windows count: most of a real trace is easy, and must be nearly exact.
        return torch.log(error + 0.005).mean(), {"error": error.mean()}


def _picture(inputs: Tensor) -> Tensor:
    return inputs[None].contiguous(memory_format=torch.channels_last)


def _evidence(batch: Tensors) -> Evidence:
    seen = Evidence(*(batch[name] for name in Evidence._fields))
    return seen._replace(inputs=seen.inputs.transpose(0, 1), context=seen.context.transpose(0, 1))


class StandardModule(BaselineModule):
    """The whole-trace model: two networks that pose a spline fit.

    Args:
        reuse: How many times a generated trace is learned from, on average.
        bfloat16: Run the convolutions in bfloat16, which is quicker on hardware that has it and slower elsewhere.
        widths: Of the networks.
        loss: The weight of each term of the loss.
        mix: How often the generator draws each sort of trace. The validation set keeps to the usual mix.
    """

    architecture = STANDARD
    network: StandardNetwork

    def __init__(
        self,
        reuse: int = 4,
        bfloat16: bool = False,
        widths: Widths = Widths(),  # noqa: B008 (so that --print_config lists the defaults)
        loss: LossWeights = LossWeights(),  # noqa: B008
        mix: Mix = Mix(),  # noqa: B008
        **kwargs: Any,
    ) -> None:
        super().__init__(**kwargs)
        self.reuse, self.reduced_precision, self.loss_weights, self.mix = reuse, bfloat16, loss, mix
        self.network = StandardNetwork(self.architecture, widths)
        self.network.to(memory_format=torch.channels_last)  # type: ignore[call-overload]

    @classmethod
    def from_settings(cls, settings: dict[str, Any]) -> BaselineModule:
        records = {"widths": Widths, "loss": LossWeights, "mix": Mix}
        return cls(**settings | {name: record(**settings.get(name, {})) for name, record in records.items()})

    def on_load_checkpoint(self, checkpoint: dict[str, Any]) -> None:
        """A run begun with an older architecture goes on with this one, and a fresh optimiser."""
        state = checkpoint["state_dict"]
        weights = {
            name.removeprefix("network."): value for name, value in state.items() if name != "samples_seen"
        }
        if (fitting := upgraded(weights, self.network)) is not weights:
            state.update({f"network.{name}": value for name, value in fitting.items()})
            checkpoint["optimizer_states"] = []

    def source(self, size: int) -> Callable[[Rng], Iterator[Batch]]:
        hints = self.architecture.abilities.humps
        return partial(batches.standard_batches, size=size, reuse=self.reuse, mix=self.mix, with_hints=hints)

    def validation_source(self, size: int) -> Callable[[Rng], Iterator[Batch]]:
        return partial(self.source(size), mix=Mix())  # type: ignore[call-arg]

    def graphs(self, batch: Tensors) -> Graphs:
        seen = _evidence(batch)
        first = {"inputs": seen.inputs[None].contiguous(), "context": seen.context[None].contiguous()}
        second = {**first, "inputs": refine_inputs(torch, seen, self(batch).draft)[0][None].contiguous()}
        second["state"] = self.network.draft(*first.values())[-1].contiguous()
        return {"draft.onnx": (self.network.draft, first), "model.onnx": (self.network.refine, second)}

    def forward(self, batch: Tensors) -> Prediction:
        seen = _evidence(batch)
        context = _picture(seen.context)
        reduced = partial(
            torch.autocast, self.device.type, torch.bfloat16, self.reduced_precision and self.training
        )
        with reduced():
            per_bin, per_knot, logits, state = self.network.draft(_picture(seen.inputs), context)
        draft = fit_spline(*pose(torch, seen, per_bin.unbind(), per_knot.unbind(), seen.size))
        inputs, residual, size = refine_inputs(torch, seen, draft.detach())
        with reduced():
            per_bin, per_knot = self.network.refine(_picture(inputs), context, state)
        per_bin, per_knot = per_bin.unbind(), per_knot.unbind()  # far cheaper to differentiate than indexing
        final = fit_spline(*pose(torch, seen, per_bin, per_knot, size, residual))
        final = final + gate(torch, per_bin) * seen.cover * (seen.mean - final)
        uncertainty = log_uncertainty(torch, per_knot, size)
        logits = logits[:, :, 0].T
        return Prediction(
            draft,
            final,
            uncertainty,
            per_bin[BinOutput.GATE],
            logits[:, 0],
            logits[:, 1 : 1 + ZOOMS],
            logits[:, 1 + ZOOMS :],
        )

    def curves(self, batch: Tensors) -> tuple[Tensor, Tensor]:
        return batch["mean"], self(batch).final

    def assess(self, batch: Tensors) -> tuple[Tensor, Tensors]:
        terms, figures = terms_and_figures(self(batch), batch)
        loss = torch.stack([getattr(self.loss_weights, name) * term for name, term in terms.items()]).sum()
        return loss, figures | {f"loss/{name}": term.detach() for name, term in terms.items()}


class SecondStandardModule(StandardModule):
    """For fine-tuning older folders, which a few hundred steps could not teach `humps` or both signs."""

    architecture = SECOND_STANDARD


def module_for(architecture: Architecture, settings: dict[str, Any]) -> BaselineModule:
    """The module that goes on training a model of this architecture. Older weights are upgraded as they load."""
    modules = {
        module.architecture.name: module for module in (PaperModule, StandardModule, SecondStandardModule)
    }
    return modules[architecture.trained_as].from_settings(settings)

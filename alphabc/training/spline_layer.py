"""The spline fit as a differentiable layer."""

from collections.abc import Callable
from functools import cache
from typing import Any

import torch
from torch import Tensor

from alphabc.neural.standard import spline
from alphabc.neural.standard.bins import BINS


@cache
def _design(device: torch.device) -> Tensor:
    return torch.tensor(spline.design().toarray(), device=device)  # (TERMS, COEFFICIENTS) float64


def banded_solver(weights: Tensor) -> Callable[[Tensor], Tensor]:
    """For the CPU, where LAPACK's banded routines are far quicker than a dense solve."""
    factor = spline.factorise(weights.numpy())
    return lambda right: torch.from_numpy(spline.solve(factor, right.numpy()))


def dense_solver(weights: Tensor) -> Callable[[Tensor], Tensor]:
    """For any device."""
    design = _design(weights.device)
    normal = design.T @ (weights[:, :, None] * design)
    normal.diagonal(dim1=1, dim2=2).mul_(1 + 1e-14).add_(1e-10)
    factor = torch.linalg.cholesky(normal)
    return lambda right: torch.cholesky_solve(right[:, :, None], factor)[:, :, 0]


def _terms(coefficients: Tensor) -> Tensor:
    """Each term's value, (rows, TERMS). On the CPU, the sparse product is the quicker."""
    if coefficients.device.type != "cpu":
        return coefficients @ _design(coefficients.device).T
    return torch.from_numpy((spline.design() @ coefficients.numpy().T).T.copy())


def _projected(values: Tensor) -> Tensor:
    if values.device.type != "cpu":
        return values @ _design(values.device)[:BINS]
    return torch.from_numpy(spline.project(values.numpy()))


class _Fit(torch.autograd.Function):
    """The gradient of a least-squares solution costs one more solve with the same factor."""

    @staticmethod
    def forward(ctx: Any, weights: Tensor, target: Tensor) -> Tensor:
        weights, target = weights.detach(), target.detach()
        ctx.solve = (banded_solver if weights.device.type == "cpu" else dense_solver)(weights)
        terms = _terms(ctx.solve(_projected(weights[:, :BINS] * target)))
        misfit = -terms
        misfit[:, :BINS] += target
        ctx.save_for_backward(weights, misfit)
        return terms[:, :BINS].clone()

    @staticmethod
    def backward(ctx: Any, gradient: Tensor) -> tuple[Tensor, Tensor]:
        weights, misfit = ctx.saved_tensors
        adjoint = _terms(ctx.solve(_projected(gradient)))
        return adjoint * misfit, (adjoint * weights)[:, :BINS]


def fit_spline(weights: Tensor, target: Tensor) -> Tensor:
    """The fitted curves at the bins, (rows, BINS), solved in float64."""
    return _Fit.apply(weights.double(), target.double()).to(target.dtype)

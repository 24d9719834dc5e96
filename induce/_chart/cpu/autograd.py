"""The fused CPU kernel behind autograd, with the same entry points as the tensor engine."""

from typing import Any

import torch
from torch import Tensor

from induce._chart.bound import Bound
from induce._chart.cpu.dmv import dense
from induce._chart.tensor import queries
from induce._chart.weights import Weights


def log_partition(
    attach: Tensor, decision: Tensor, root: Tensor, lengths: Tensor, bound: Bound, leaf: Tensor | None = None
) -> Tensor:
    """[batch]: log Z, or −inf with a zero gradient where no tree fits."""
    weights = Weights(attach, decision, root, leaf)
    if weights.needs_gradient():
        return _InsideOutside.apply(lengths, bound, *weights.present())[0]
    partition, _ = dense.expectations(*_arguments(weights, lengths, bound))
    return torch.from_numpy(partition)


def expected_counts(weights: Weights, lengths: Tensor, bound: Bound) -> Weights:
    """The gradient of log Z, itself differentiable if the weights are."""
    return Weights(*_InsideOutside.apply(lengths, bound, *weights.present())[1:])


def best_heads(
    attach: Tensor, decision: Tensor, root: Tensor, lengths: Tensor, bound: Bound, leaf: Tensor | None = None
) -> Tensor:
    """[batch, word]: each word's head from 0, its own index for the root, and −1 for padding or no tree."""
    weights = Weights(attach, decision, root, leaf)
    return torch.from_numpy(dense.best_heads(*_arguments(weights, lengths, bound)))


class _InsideOutside(torch.autograd.Function):
    """log Z and its gradient from one call of the kernel. The kernel has no second derivative."""

    @staticmethod
    def forward(ctx: Any, lengths: Tensor, bound: Bound, *weights: Tensor) -> tuple[Tensor, ...]:
        partition, gradient = dense.expectations(*_arguments(Weights(*weights), lengths, bound))
        counts = [torch.from_numpy(array) for array in gradient[: len(weights)]]
        ctx.lengths, ctx.bound = lengths.clone(), bound
        ctx.save_for_backward(*weights, *counts)
        ctx.set_materialize_grads(False)
        return torch.from_numpy(partition), *counts

    @staticmethod
    def backward(ctx: Any, by_partition: Tensor | None, *by_counts: Tensor | None) -> tuple[Any, ...]:
        saved = ctx.saved_tensors
        weights, counts = saved[: len(by_counts)], saved[len(by_counts) :]
        parts = []
        if by_partition is not None:
            parts.append([count * by_partition.reshape(-1, *[1] * (count.dim() - 1)) for count in counts])
        if any(coefficient is not None for coefficient in by_counts):
            parts.append(_second_derivative(Weights(*weights), ctx.lengths, ctx.bound, by_counts))
        if not parts:
            return None, None, *[None] * len(weights)
        return None, None, *(sum(terms[1:], terms[0]) for terms in zip(*parts, strict=True))


def _second_derivative(
    weights: Weights, lengths: Tensor, bound: Bound, coefficients: tuple[Tensor | None, ...]
) -> list[Tensor]:
    """The Hessian of log Z times `coefficients`, on the tensor chart."""
    differentiable = torch.is_grad_enabled()
    with torch.enable_grad():
        tracked = weights.tracked()
        counts = queries.expected_counts(tracked, lengths, bound).present()
        used = [(count, by) for count, by in zip(counts, coefficients, strict=True) if by is not None]
        outputs, vector = zip(*used, strict=True)
        return tracked.gradient_of(outputs, vector, create_graph=differentiable).present()


def _arguments(weights: Weights, lengths: Tensor, bound: Bound) -> tuple[Any, ...]:
    leaf = torch.zeros_like(weights.root) if weights.leaf is None else weights.leaf
    tensors = (weights.attach, weights.decision, weights.root, leaf, lengths)
    return *(each.detach().contiguous().numpy() for each in tensors), bound, torch.get_num_threads()

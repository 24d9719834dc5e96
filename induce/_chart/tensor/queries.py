"""What the tensor chart can be asked. The semiring picks the question and autograd the answer."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

import torch
from torch import Tensor

from induce._chart.bound import Bound
from induce._chart.conventions import GRID
from induce._chart.tensor import semirings
from induce._chart.tensor.recurrences import inside
from induce._chart.tensor.states import Automata
from induce._chart.weights import Weights

# Samples are drawn from copies of the batch: as many at once as keep sentences × words³ below this.
_SAMPLING_CELLS = 2**23


def log_partition(
    attach: Tensor,
    decision: Tensor,
    root: Tensor,
    lengths: Tensor,
    bound: Bound,
    leaf: Tensor | None = None,
    automata: Automata | None = None,
) -> Tensor:
    """[batch]: log Z, or −inf with a zero gradient where no tree fits."""
    return inside(semirings.Log, Weights(attach, decision, root, leaf), lengths, bound, automata)[0]


def expected_counts(weights: Weights, lengths: Tensor, bound: Bound) -> Weights:
    """The gradient of log Z, itself differentiable if the weights are."""
    differentiable = weights.needs_gradient()
    with _recording():
        tracked = weights.tracked()
        total = inside(semirings.Log, tracked, lengths, bound).sum()
        return tracked.gradient_of([total], create_graph=differentiable)


def best_heads(
    attach: Tensor,
    decision: Tensor,
    root: Tensor,
    lengths: Tensor,
    bound: Bound,
    leaf: Tensor | None = None,
    automata: Automata | None = None,
) -> Tensor:
    """[batch, word]: each word's head from 0, its own index for the root, and −1 for padding or no tree.

    The weights of `automata` must be on the exact grid already.
    """
    weights = Weights(attach, decision, root, leaf).map(on_exact_grid)
    return heads_of(_trees(semirings.Max, weights, lengths, bound, automata)[0])


def heads_of(trees: Tensor) -> Tensor:
    """From [batch, head, dependent] to [batch, word], with −1 for a word that has no head."""
    chosen, heads = trees.max(dim=1)
    return heads.masked_fill(chosen == 0, -1)


def best_trees(weights: Weights, lengths: Tensor, bound: Bound, k: int) -> Tensor:
    """[k, batch, head, dependent]: the best trees in order, then zeros if there are fewer than k."""
    if not len(lengths):  # torch-struct's k-max cannot take an empty batch.
        return weights.attach.new_zeros(k, *weights.attach.shape)
    return _trees(semirings.k_max(k), weights.map(on_exact_grid), lengths, bound).to(weights.root.dtype)


def sample_trees(weights: Weights, lengths: Tensor, bound: Bound, count: int) -> Tensor:
    """[count, batch, head, dependent]: independent draws."""
    batch, words = weights.root.shape
    samples = weights.root.new_empty(count, batch, words, words)
    for part in samples.split(max(1, _SAMPLING_CELLS // max(1, batch * words**3))):
        copies = len(part)
        trees = _trees(semirings.Sampled, weights.repeat(copies), lengths.repeat(copies), bound)
        part.copy_(trees.reshape(part.shape))
    return samples


def _trees(
    semiring: semirings.Semiring,
    weights: Weights,
    lengths: Tensor,
    bound: Bound,
    automata: Automata | None = None,
) -> Tensor:
    """[semiring, batch, head, dependent], for semirings whose every entry has one tree as its gradient."""
    with _recording():
        tracked = weights.map(Tensor.detach).tracked()
        trees = []
        for score in inside(semiring, tracked, lengths, bound, automata):
            exists = (score > -math.inf).to(score.dtype)
            trees.append(tracked.gradient_of([score], [exists], retain_graph=True).arcs())
        return torch.stack(trees)


def has_float64(device: torch.device | str) -> bool:
    return torch.device(device).type != "mps"


def on_exact_grid(log_weights: Tensor) -> Tensor:
    """Rounded so that trees with the same parts tie exactly, on every engine and device."""
    return (log_weights.detach().double() * GRID).round() / GRID


@contextmanager
def _recording() -> Iterator[None]:
    """Autograd is our outside pass, so it must run even where the caller has turned it off."""
    with torch.inference_mode(False), torch.enable_grad():
        yield

"""The tensor engine for training and parsing: NumPy in and out, with the work on any torch device."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from induce._chart import tensor
from induce._chart.bound import Bound
from induce._chart.budget import MemoryBudget
from induce._chart.grammar import NOT_HEAD, NOT_LEAF, NOT_ROOT, Batch, Constrained, Grammar, on_exact_grid
from induce._chart.recomputing import with_recomputation
from induce._chart.weights import GO, Weights


@dataclass(frozen=True)
class TensorEngine:
    device: torch.device
    budget: MemoryBudget
    name = "torch"

    def chart(self, sentences: Constrained) -> "TensorChart":
        return TensorChart(sentences, self)

    def marginals(self, batch: Batch, bound: Bound) -> tuple[np.ndarray, np.ndarray]:
        log_partition, arcs = np.empty_like(batch.root[:, 0]), np.empty_like(batch.attach)

        def work(rows: slice, most_saved: int | None) -> None:
            *parts, lengths = (self.put(each[rows]) for each in batch)
            weights = Weights(*parts).tracked()
            part = with_recomputation(partial(_log_partition, weights, lengths, bound), most_saved)
            arcs[rows] = weights.gradient_of([part.sum()]).arcs().numpy(force=True)
            log_partition[rows] = part.numpy(force=True)

        self.budget.run(work, len(arcs), arcs.shape[1], bound)
        return log_partition, arcs

    def best_heads(self, batch: Batch, bound: Bound) -> np.ndarray:
        heads = np.empty(batch.root.shape, np.int64)

        def work(rows: slice, _: int | None) -> None:
            *parts, lengths = (self.put(each[rows]) for each in batch)
            heads[rows] = _best_heads(Weights(*parts), lengths, bound).numpy(force=True)

        self.budget.run(work, len(heads), batch.root.shape[1], bound)
        return heads

    def put(self, array: np.ndarray) -> Tensor:
        """A copy on the device."""
        return torch.tensor(array).to(self.device)


class _Rows(NamedTuple):
    """Padded sentences of similar length, on the device."""

    sentences: Tensor  # [batch]
    starts: Tensor  # [batch], each sentence's first token
    tags: Tensor  # [batch, word]
    roles: Tensor  # [batch, word]
    lengths: Tensor  # [batch]


class TensorChart:
    """The corpus goes to the device once. A pass sends the grammar, and reads nothing until its end."""

    def __init__(self, sentences: Constrained, engine: TensorEngine) -> None:
        self._sentences, self._engine = sentences, engine
        self._has_leaf_weights = bool((sentences.roles & NOT_LEAF).any())
        self._groups = []
        for chosen in sentences.by_length(most_cells=None):
            tokens, lengths = sentences.padded_tokens(chosen)
            arrays = (chosen, tokens[:, 0], sentences.corpus.tags[tokens], sentences.roles[tokens], lengths)
            self._groups.append(_Rows(*map(engine.put, arrays)))

    def expect(self, grammar: Grammar) -> tuple[np.ndarray, Grammar]:
        tables = [self._engine.put(each).requires_grad_() for each in grammar]
        distance = self._engine.put(self._sentences.distance)
        counts = [torch.zeros_like(table) for table in tables]
        log_partition = tables[0].new_empty(len(self._sentences.corpus))

        def work(batch: _Rows, most_saved: int | None) -> None:
            weights = self._weights(batch, tables, distance)
            forward = partial(_log_partition, weights, batch.lengths, self._sentences.bound)
            part = with_recomputation(forward, most_saved)
            log_partition[batch.sentences] = part.detach()
            gradients = torch.autograd.grad(part.sum(), tables, materialize_grads=True)
            for total, gradient in zip(counts, gradients, strict=True):
                total += gradient

        self._each_batch(work)
        return log_partition.numpy(force=True), Grammar(*(each.numpy(force=True) for each in counts))

    def best_heads(self, grammar: Grammar) -> np.ndarray:
        # Rounded before an arc's two parts are added, as in the kernel, or ties would break differently.
        *tables, distance = (
            self._engine.put(on_exact_grid(each)) for each in (*grammar, self._sentences.distance)
        )
        tokens = len(self._sentences.roles)
        heads = distance.new_empty(tokens + 1, dtype=torch.int64)  # Padding is written to the last entry.

        def work(batch: _Rows, _: int | None) -> None:
            best = _best_heads(self._weights(batch, tables, distance), batch.lengths, self._sentences.bound)
            places = torch.arange(best.shape[1], device=best.device)
            targets = batch.starts[:, None] + places
            heads[targets.where(places < batch.lengths[:, None], tokens)] = best

        self._each_batch(work)
        return heads[:-1].numpy(force=True)

    def _each_batch(self, work: Callable[[_Rows, int | None], None]) -> None:
        def on_rows(group: _Rows, rows: slice, most_saved: int | None) -> None:
            work(_Rows(*(each[rows] for each in group)), most_saved)

        for group in self._groups:
            count, words = group.tags.shape
            self._engine.budget.run(partial(on_rows, group), count, words, self._sentences.bound)

    def _weights(self, batch: _Rows, tables: list[Tensor], distance: Tensor) -> Weights:
        attach, decision, root = tables

        def barred(role: int) -> Tensor:
            return torch.where(batch.roles & role > 0, -torch.inf, 0).to(root.dtype)

        places = torch.arange(batch.tags.shape[1], device=root.device)
        offset = places - places[:, None]  # [head, dependent]
        arcs = attach[batch.tags[:, :, None], (offset > 0).long(), batch.tags[:, None, :]]
        is_go = torch.arange(2, device=root.device) == GO
        return Weights(
            arcs + distance[offset.abs()],
            decision[batch.tags] + barred(NOT_HEAD)[:, :, None, None, None].where(is_go, 0),
            root[batch.tags] + barred(NOT_ROOT),
            barred(NOT_LEAF) if self._has_leaf_weights else None,
        )


def _log_partition(weights: Weights, lengths: Tensor, bound: Bound) -> Tensor:
    return tensor.log_partition(*weights[:3], lengths, bound, weights.leaf)


def _best_heads(weights: Weights, lengths: Tensor, bound: Bound) -> Tensor:
    return tensor.best_heads(*weights[:3], lengths, bound, weights.leaf)

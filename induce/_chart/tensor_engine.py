"""The tensor engine for training and parsing: NumPy in and out, with the work on any torch device."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from induce._chart import tensor
from induce._chart.bound import Bound
from induce._chart.grammar import NOT_HEAD, NOT_LEAF, NOT_ROOT, Batch, Constrained, Grammar, on_exact_grid
from induce._chart.weights import GO, Weights


@dataclass(frozen=True)
class TensorEngine:
    device: torch.device
    name = "torch"

    def chart(self, sentences: Constrained) -> "TensorChart":
        return TensorChart(sentences, self)

    def marginals(self, batch: Batch, bound: Bound) -> tuple[np.ndarray, np.ndarray]:
        *parts, lengths = (torch.as_tensor(each, device=self.device) for each in batch)
        weights = Weights(*parts).tracked()
        log_partition = tensor.log_partition(*weights[:3], lengths, bound, weights.leaf)
        arcs = weights.gradient_of([log_partition.sum()]).arcs()
        return log_partition.numpy(force=True), arcs.numpy(force=True)

    def best_heads(self, batch: Batch, bound: Bound) -> np.ndarray:
        attach, decision, root, leaf, lengths = (torch.as_tensor(each, device=self.device) for each in batch)
        return tensor.best_heads(attach, decision, root, lengths, bound, leaf).numpy(force=True)


class _DeviceBatch(NamedTuple):
    sentences: Tensor  # [batch]
    tags: Tensor  # [batch, word]
    roles: Tensor  # [batch, word]
    lengths: Tensor  # [batch]


class TensorChart:
    def __init__(self, sentences: Constrained, engine: TensorEngine) -> None:
        self._sentences, self._engine = sentences, engine
        self._distance = torch.as_tensor(sentences.distance, device=engine.device)
        self._has_leaf_weights = bool((sentences.roles & NOT_LEAF).any())
        self._batches = []
        for chosen in sentences.by_length():
            tokens, lengths = sentences.padded_tokens(chosen)
            arrays = (chosen, sentences.corpus.tags[tokens], sentences.roles[tokens], lengths)
            self._batches.append(
                _DeviceBatch(*(torch.as_tensor(each, device=engine.device) for each in arrays))
            )

    def expect(self, grammar: Grammar) -> tuple[np.ndarray, Grammar]:
        tables = [torch.tensor(each, device=self._engine.device, requires_grad=True) for each in grammar]
        counts = [torch.zeros_like(table) for table in tables]
        log_partition = tables[0].new_empty(len(self._sentences.corpus))
        for batch in self._batches:
            attach, decision, root, leaf = self._weights(batch, *tables)
            part = tensor.log_partition(attach, decision, root, batch.lengths, self._sentences.bound, leaf)
            log_partition[batch.sentences] = part.detach()
            gradients = torch.autograd.grad(part.sum(), tables, materialize_grads=True)
            for total, gradient in zip(counts, gradients, strict=True):
                total += gradient
        return log_partition.numpy(force=True), Grammar(*(each.numpy(force=True) for each in counts))

    def best_heads(self, grammar: Grammar) -> np.ndarray:
        # Rounded before an arc's two parts are added, as in the kernel, or ties would break differently.
        grammar = Grammar(*map(on_exact_grid, grammar))
        sentences = replace(self._sentences, distance=on_exact_grid(self._sentences.distance))
        heads = np.empty(len(sentences.roles), np.int64)
        for chosen in sentences.by_length():
            tokens, lengths = sentences.padded_tokens(chosen)
            real = np.arange(tokens.shape[1]) < lengths[:, None]
            padded = self._engine.best_heads(sentences.batch(grammar, chosen), sentences.bound)
            heads[tokens[real]] = padded[real]
        return heads

    def _weights(self, batch: _DeviceBatch, attach: Tensor, decision: Tensor, root: Tensor) -> Weights:
        def barred(role: int) -> Tensor:
            return torch.where(batch.roles & role > 0, -torch.inf, 0).to(root.dtype)

        places = torch.arange(batch.tags.shape[1], device=root.device)
        offset = places - places[:, None]  # [head, dependent]
        arcs = attach[batch.tags[:, :, None], (offset > 0).long(), batch.tags[:, None, :]]
        is_go = torch.arange(2, device=root.device) == GO
        return Weights(
            arcs + self._distance[offset.abs()],
            decision[batch.tags] + barred(NOT_HEAD)[:, :, None, None, None].where(is_go, 0),
            root[batch.tags] + barred(NOT_ROOT),
            barred(NOT_LEAF) if self._has_leaf_weights else None,
        )

"""The head automata of the dependency model with valence. The recurrences know a grammar only so."""

from itertools import product

import torch
from torch import Tensor

from induce._chart.conventions import GO, STOP
from induce._chart.tensor.semirings import Semiring
from induce._chart.tensor.windows import SPAN, at_end, opposite
from induce._chart.weights import Weights


class Valence:
    """Multiplies a grammar's weights into items. A half has a child unless its width is 0."""

    has_states = False

    def __init__(self, semiring: Semiring, weights: Weights) -> None:
        self.semiring = semiring
        self.words = words = weights.root.shape[1]
        self.root = self._as_item(weights.root)
        self.leaf = None if weights.leaf is None else self._as_item(weights.leaf)

        decisions = self._as_item(weights.decision.permute(0, 2, 3, 4, 1).flatten(1)).split(words, SPAN)
        self._decisions = dict(zip(product((0, 1), repeat=3), decisions, strict=True))

        # One gather for all widths: a diagonal for each would cost a full matrix each in the backward pass.
        # It indexes, since the backward passes of index_select and gather use atomics on CUDA.
        width, last = torch.triu_indices(words, words, device=weights.root.device)
        first = last - width
        attach = self._as_item(weights.attach.flatten(1))
        self._arcs = [
            attach[:, :, :, head * words + dependent].split(list(range(words, 0, -1)), SPAN)
            for head, dependent in ((last, first), (first, last))
        ]

    def start(self, levels: int) -> Tensor:
        """The open halves of width 0."""
        size, _, _, words, batch = self.root.shape
        return self.semiring.one_(self.root.new_empty(size, levels, 1, words, batch))

    def go(self, half: Tensor, side: int) -> Tensor:
        """half·go"""
        return self._decide(half, side, GO)

    def stop(self, half: Tensor, side: int) -> Tensor:
        """half·stop"""
        return self._decide(half, side, STOP)

    def arc(self, side: int, spans: int) -> Tensor:
        """a(h,c), for the head at one end of each span and the dependent at its `side` end."""
        # × 1 copies the gradient, a view that would keep a whole window's alive until the pass ends.
        return self._arcs[side][self.words - spans] * 1

    def step(self, half: Tensor, arc: Tensor) -> Tensor:
        """half·a(h,c): the open half once its head has taken the arc's dependent."""
        return self.semiring.times(half, arc)

    def _decide(self, half: Tensor, side: int, action: int) -> Tensor:
        spans = half.shape[SPAN]
        has_child = int(spans < self.words)
        return self.semiring.times(
            half, at_end(self._decisions[side, has_child, action], opposite(side), spans)
        )

    def _as_item(self, weights: Tensor) -> Tensor:
        """From [batch, entry] to [semiring, 1, 1, entry, batch]."""
        return self.semiring.convert(weights.T.contiguous()[None, None])

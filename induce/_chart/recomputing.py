"""Differentiating a computation whose saved tensors do not all fit in memory."""

from collections import deque
from collections.abc import Callable
from contextlib import suppress

import torch
from torch import Tensor
from torch.autograd.graph import saved_tensors_hooks


def with_recomputation(forward: Callable[[], Tensor], most_bytes: int | None) -> Tensor:
    """`forward()`, of whose saved tensors autograd holds at most `most_bytes` at a time. None holds all.

    `forward` must do the same on every call. The result has a first derivative only.
    """
    return forward() if most_bytes is None else _Tape(forward, most_bytes).record()


class _FarEnough(Exception):
    pass


class _Tape:
    """The newest saved tensors. The backward pass uses them up, and then `forward` runs again up to there.

    torch.utils.checkpoint would keep the inputs of each step, and the chart's windows are as large as what
    it saves. This needs no state but the weights.
    """

    def __init__(self, forward: Callable[[], Tensor], most_bytes: int) -> None:
        self._forward, self._most_bytes = forward, most_bytes
        self._kept: deque[Tensor] = deque()
        self._bytes = 0
        self._end = 0  # The position after the newest tensor.
        self._wanted: int | None = None

    def record(self) -> Tensor:
        self._kept.clear()
        self._bytes = self._end = 0
        with torch.enable_grad(), saved_tensors_hooks(self._save, self._load):
            return self._forward()

    def _save(self, tensor: Tensor) -> int:
        self._kept.append(tensor.detach())
        self._bytes += tensor.nbytes
        while self._bytes > self._most_bytes and len(self._kept) > 1:
            self._bytes -= self._kept.popleft().nbytes
        position, self._end = self._end, self._end + 1
        if position == self._wanted:
            raise _FarEnough
        return position

    def _load(self, position: int) -> Tensor:
        if not self._end - len(self._kept) <= position < self._end:
            self._wanted = position
            with suppress(_FarEnough):
                self.record()
        # One op reads the few tensors that it saved in any order, so the newer ones do not go at once.
        while self._end > position + 4:
            self._kept.pop()
            self._end -= 1
        return self._kept[position - self._end]

"""How the tensor chart lays out its items, so that no sum needs an offset.

An *item* holds every span of one width: [semiring, level, 1, span, batch], with spans from left to right.
A half's width is the distance from its head to its edge, so a head alone has width 0.
"""

import torch
from torch import Tensor

from induce._chart.conventions import LEFT, RIGHT

LEVEL, SPLIT, SPAN = 1, 2, 3


def at_end(item: Tensor, end: int, spans: int) -> Tensor:
    """The entries that share their left or right end with the `spans` spans of a greater width."""
    return item.narrow(SPAN, 0 if end == LEFT else -spans, spans)


def opposite(side: int) -> int:
    return RIGHT if side == LEFT else LEFT


class Window:
    """For each span of the current width, the narrower items that share one end with it.

    The table is [semiring, level, split, span, batch]. Take two windows on opposite ends, one with the
    widest item first and one with it last: at each split they hold two parts that make up the span.
    """

    def __init__(self, end: int, *, widest_first: bool) -> None:
        self._end = end
        self._widest_first = widest_first
        self._table: Tensor | None = None

    def joined(self, item: Tensor) -> Tensor:
        """The table with `item` as its widest entry. The window itself stays as it is."""
        if self._table is None:
            return item
        return torch.cat([item, self._table] if self._widest_first else [self._table, item], SPLIT)

    def add(self, item: Tensor) -> Tensor:
        """Keeps `item`, and returns the table for spans of the item's own width."""
        self._table = self.joined(item)
        return self._table

    def widen(self, item: Tensor | None = None) -> Tensor:
        """Keeps `item`, if any, and returns the table for spans one word wider."""
        table = self._table if item is None else self.joined(item)
        assert table is not None
        self._table = at_end(table, self._end, table.shape[SPAN] - 1)
        return self._table


def open_halves(side: int) -> Window:
    """Halves whose head is about to take another dependent."""
    return Window(opposite(side), widest_first=True)


def near_halves(side: int) -> Window:
    """Closed halves of a dependent that face its head."""
    return Window(opposite(side), widest_first=False)


def far_halves(side: int) -> Window:
    """Closed halves of a dependent that face away from its head, and so end where the head's half does."""
    return Window(side, widest_first=True)

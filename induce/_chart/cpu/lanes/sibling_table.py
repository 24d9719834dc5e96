"""The table of `items.py` for a sibling model, in which a head remembers only its last dependent.

    bracket(h,c) = a(h,c) × ( first(h,c) × near(c,h+1) + Σ_b bracket_own(h,b) × link(b,c) × step(h,b,c) )
    link(b,c)    = Σ_k far_own(b,k) × near(c,k+1)
    item(h,edge) = Σ_c bracket(h,c) × stop(h,c) × far(c,edge)

b is the dependent before c. Where the bound limits two halves together, a bracket or a link is split by the
width of its far half. docs/method/chart.md explains it.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from induce._chart.bound import Bound
from induce._chart.items import ANY, Item, item_table

# The planes that `extra_of` gives: the weights of stopping, a row of steps, the brackets, and then the links.
STOPS, STEPS, BRACKETS = range(3)
# A bracket's row. The widths of its far half lie from LEAST to MOST, and its links from LINKS to the next.
ITEM, NEAR_MOST, LEAST, MOST, LINKS = range(5)
# A link's row has LEAST and MOST too. b is at most FARTHEST from the head.
SOURCE, FARTHEST = 0, 1


class Siblings(NamedTuple):
    brackets: np.ndarray  # [bracket, field]
    links: np.ndarray  # [link, field]

    @property
    def planes(self) -> int:
        return BRACKETS + len(self.brackets) + len(self.links)


@cache
def sibling_table(bound: Bound) -> Siblings:
    items, brackets = [Item(*row) for row in item_table(bound).tolist()], []
    for index, item in enumerate(items):
        if pieces := item.largest_piece:
            brackets += [(index, pieces - 1 - width, width, width) for width in range(pieces)]
        else:
            brackets.append((index, ANY, 0, ANY))
    rows = []
    links: list[tuple[int, ...]] = []
    for bracket in brackets:
        item, start = items[bracket[ITEM]], len(links)
        for source, (own, _, least, most) in enumerate(brackets):
            if own == item.own and item.widest_own == ANY:
                links.append((source, ANY, least, most))
            elif own == item.own:
                links += [(source, item.widest_own - width, width, width) for width in range(item.widest_own)]
        rows.append((*bracket, start, len(links)))
    return Siblings(np.array(rows), np.array(links).reshape(-1, 4))

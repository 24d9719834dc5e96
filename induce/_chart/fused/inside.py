"""The inside pass over a block. `items.py` gives each item its part, and `layout.py` names the weights."""

import numpy as np

from induce._chart.fused.lanes import Grid, Lanes, zero
from induce._chart.fused.layout import (
    FIRST,
    IS_LAST,
    LONE,
    MORE,
    NONE,
    ROOT,
    Chart,
    arcs_of,
    attach_of,
    half_of,
    words_of,
)
from induce._chart.fused.underflow import floor
from induce._chart.items import (
    ANCHORED,
    FAR,
    LARGEST_PIECE,
    LEFT,
    NEAR,
    OWN,
    RIGHT,
    WIDEST,
    WIDEST_OWN,
)
from induce._compiling import inlined


@inlined
def start_items(chart: Chart, items: np.ndarray) -> None:
    """item(h,h) = stop"""
    words = words_of(chart)
    for item in range(len(items)):
        half = half_of(chart, item)
        for h in range(chart.n):
            half[h, h] = words[h, NONE + item % 2]


@inlined
def fill_width(chart: Chart, items: np.ndarray, width: int) -> Lanes:
    """Every item of one width, from the narrower ones. Returns their sum, as a measure of their size."""
    size = zero(chart.cells)
    for left in range(0, len(items), 2):
        right = left + 1
        if width > items[left, WIDEST]:
            continue
        rightward, leftward = half_of(chart, items[right, OWN]), half_of(chart, items[right, NEAR])
        for i in range(chart.n - width):
            j = i + width
            between = sum_between(rightward, leftward, i, j, items[right, WIDEST_OWN])
            size += _extend(chart, items, right, RIGHT, i, j, between)
            if items[left, LARGEST_PIECE]:
                size += _embed(chart, items, left, j, i)
            else:
                size += _extend(chart, items, left, LEFT, j, i, between)
    return size


@inlined
def sum_between(rightward: Grid, leftward: Grid, i: int, j: int, widest_rightward: int) -> Lanes:
    """Σ_k rightward(i,k) × leftward(j,k+1) where neither is empty: the same for an arc either way."""
    total = zero(rightward)
    for k in range(i + 1, min(j - 1, i + widest_rightward + 1)):
        total += rightward[i, k] * leftward[j, k + 1]
    return total


@inlined
def _extend(
    chart: Chart, items: np.ndarray, item: int, side: int, h: int, edge: int, between: Lanes
) -> Lanes:
    """item(h,edge) = Σ_c ( a(h,c) Σ_k own(h,k)·go × near(c,k')·stop ) × far(c,edge)"""
    step = 2 * side - 1
    width = (edge - h) * step
    words, arcs, attach = words_of(chart), arcs_of(chart, item), attach_of(chart)[h, edge]

    # The new bracket, for c = edge, in two parts: c's near half is empty, or it is not.
    if width == 1:
        bare, grown = words[h, FIRST + side], zero(words)
    else:
        more = words[h, MORE + side]
        has_own = width - 1 <= items[item, WIDEST_OWN]
        bare = more * half_of(chart, items[item, OWN])[h, edge - step] if has_own else zero(words)
        grown = words[h, FIRST + side] * half_of(chart, items[item, NEAR])[edge, h + step] + more * between
    arc = floor(words) + attach * (grown + bare * words[edge, NONE + 1 - side])
    arcs[h, edge] = arc
    if items[item, ANCHORED] and edge > 0:
        return arc

    far = half_of(chart, items[item, FAR])
    total = floor(words)
    for distance in range(1, width):
        c = h + distance * step
        total += arcs[h, c] * far[c, edge]
    total += attach * (grown * words[edge, NONE + side] + bare * words[edge, LONE])
    half_of(chart, item)[h, edge] = total
    return arc + total


@inlined
def _embed(chart: Chart, items: np.ndarray, item: int, h: int, i: int) -> Lanes:
    """inner[D](h,i) = Σ_{k ≤ i+C} inner[D](h,k)·go × Σ_c a(h,c) × free(c; i..k-1)"""
    words, attach, inner = words_of(chart), attach_of(chart), half_of(chart, item)
    free_left, free_right = half_of(chart, items[item, FAR]), half_of(chart, items[item, NEAR])
    total = floor(words)
    for k in range(i + 1, min(i + items[item, LARGEST_PIECE], h) + 1):
        if k == i + 1:
            piece = attach[h, i] * words[i, LONE]
        else:
            piece = zero(words)
            for c in range(i, k):
                piece += attach[h, c] * (free_left[c, i] * free_right[c, k - 1])
        total += piece * (words[h, FIRST + LEFT] if k == h else words[h, MORE + LEFT] * inner[h, k])
    inner[h, i] = total
    return total


@inlined
def sum_roots(chart: Chart, shortest: int) -> Lanes:
    """Z = Σ_r root(r) × left[1](r,0) × right[1](r,last), with each lane's own last word."""
    words, left, right = words_of(chart), half_of(chart, LEFT), half_of(chart, RIGHT)
    total = floor(words) + words[0, IS_LAST] * words[0, ROOT] * words[0, LONE]
    for last in range(max(shortest - 1, 1), chart.n):
        for r in range(last + 1):
            total += words[last, IS_LAST] * words[r, ROOT] * left[r, 0] * right[r, last]
    return total

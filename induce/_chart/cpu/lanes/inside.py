"""The inside pass over a block. `items.py` gives each item its part, and `folding.py` names the weights."""

import numpy as np

from induce._chart.conventions import LEFT, RIGHT
from induce._chart.cpu.lanes.layout import (
    IS_LAST,
    Chart,
    Parts,
    attach_of,
    half_of,
    later_of,
    parts_of,
    words_of,
)
from induce._chart.cpu.lanes.underflow import floor
from induce._chart.cpu.lanes.vectors import Lanes, zero
from induce._chart.folding import FIRST, LONE, MORE, NONE, ROOT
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
    for item in range(0, len(items), 2):
        left, right = parts_of(chart, items, item), parts_of(chart, items, item + 1)
        if width > left.widest:
            continue
        for i in range(chart.n - width):
            between = right.arcs[i + width, i] = _sum_between(right, i, width)
            size += _extend(chart, right, RIGHT, i, width, between)
        if left.largest_piece:
            for h in range(width, chart.n):
                size += _embed(chart, left, h, width)
        else:
            for h in range(width, chart.n):
                size += _extend(chart, left, LEFT, h, width, right.arcs[h, h - width])
    return size


@inlined
def _sum_between(right: Parts, i: int, width: int) -> Lanes:
    """Σ_k own(i,k) × near(j,k+1) where neither is empty. It is the same for an arc from j to i."""
    total = zero(right.own)
    for own_width in range(1, min(width - 1, right.widest_own + 1)):
        total += right.own[i, i + own_width] * right.near[i + width, i + own_width + 1]
    return total


@inlined
def _extend(chart: Chart, item: Parts, side: int, h: int, width: int, between: Lanes) -> Lanes:
    """item(h,edge) = Σ_c ( a(h,c) Σ_k own(h,k)·go × near(c,k')·stop ) × far(c,edge)"""
    step = 2 * side - 1
    edge = h + width * step
    words = words_of(chart)
    first, later = (
        words[h, FIRST + side] * attach_of(chart)[h, edge],
        words[h, MORE + side] * later_of(chart)[h, edge],
    )

    # The new bracket, for c = edge, in two parts: c's near half is empty, or it is not.
    if width == 1:
        bare, grown = first, zero(words)
    else:
        bare = later * item.own[h, edge - step] if width - 1 <= item.widest_own else zero(words)
        grown = first * item.near[edge, h + step] + later * between
    arc = item.arcs[h, edge] = floor(words) + (grown + bare * words[edge, NONE + 1 - side])
    if item.anchored and edge > 0:
        return arc

    total = floor(words) + (grown * words[edge, NONE + side] + bare * words[edge, LONE])
    for distance in range(1, width):
        c = h + distance * step
        total += item.arcs[h, c] * item.far[c, edge]
    item.half[h, edge] = total
    return arc + total


@inlined
def _embed(chart: Chart, inner: Parts, h: int, width: int) -> Lanes:
    """inner[D](h,i) = Σ_{k ≤ i+C} inner[D](h,k)·go × Σ_c a(h,c) × free(c; i..k-1)"""
    words, i = words_of(chart), h - width
    total = floor(words)
    for size in range(1, min(inner.largest_piece, width) + 1):
        attach = attach_of(chart) if size == width else later_of(chart)
        if size == 1:
            piece = attach[h, i] * words[i, LONE]
        else:
            piece = zero(words)
            for c in range(i, i + size):
                piece += attach[h, c] * (inner.far[c, i] * inner.near[c, i + size - 1])
        before = words[h, FIRST + LEFT] if size == width else words[h, MORE + LEFT] * inner.own[h, i + size]
        total += piece * before
    inner.half[h, i] = total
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

"""The outside pass: each step of `inside.py` run backwards.

`slopes` is laid out like the chart, and `d_x` stands for ∂ log Z / ∂x. A weight times its slope is its
expected count. Each step returns the sum of the slopes that it used, from which `underflow.py`'s bound comes.
"""

import numpy as np

from induce._chart.conventions import LEFT, RIGHT
from induce._chart.cpu.lanes.layout import (
    IS_LAST,
    Chart,
    Parts,
    attach_of,
    half_of,
    later_of,
    pairs_of,
    parts_of,
    words_of,
)
from induce._chart.cpu.lanes.vectors import Lanes, zero
from induce._chart.folding import FIRST, LONE, MORE, NONE, ROOT, WORD_WEIGHTS
from induce._compiling import inlined


@inlined
def undo_width(chart: Chart, slopes: Chart, items: np.ndarray, width: int) -> Lanes:
    used = zero(chart.cells)
    for item in range(0, len(items), 2):
        used += _undo_pair(chart, slopes, items, item, width)
    return used


@inlined
def undo_start(slopes: Chart, items: np.ndarray) -> None:
    d_words = words_of(slopes)
    for item in range(len(items)):
        for h in range(slopes.n):
            d_words[h, NONE + item % 2] += half_of(slopes, item)[h, h]


@inlined
def clear(slopes: Chart, items: np.ndarray, kinds: int) -> None:
    nothing = zero(slopes.cells)
    for h in range(slopes.n):
        for weight in range(WORD_WEIGHTS):
            words_of(slopes)[h, weight] = nothing
        for kind in range(kinds):
            for c in range(slopes.n):
                pairs_of(slopes, kind)[h, c] = nothing
    for item in range(len(items)):
        d_half, d_arcs, _, _, _, widest, _, _, _ = parts_of(slopes, items, item)
        for h in range(slopes.n):
            first, last = (h, min(h + widest, slopes.n - 1)) if item % 2 == RIGHT else (max(h - widest, 0), h)
            for edge in range(first, last + 1):
                d_half[h, edge] = nothing
                d_arcs[h, edge] = nothing


@inlined
def undo_roots(chart: Chart, slopes: Chart, shortest: int, d_total: Lanes) -> None:
    words, left, right = words_of(chart), half_of(chart, LEFT), half_of(chart, RIGHT)
    d_words, d_left, d_right = words_of(slopes), half_of(slopes, LEFT), half_of(slopes, RIGHT)
    d_words[0, ROOT] += d_total * words[0, IS_LAST] * words[0, LONE]
    d_words[0, LONE] += d_total * words[0, IS_LAST] * words[0, ROOT]
    for last in range(max(shortest - 1, 1), chart.n):
        d_sum = d_total * words[last, IS_LAST]
        for r in range(last + 1):
            d_words[r, ROOT] += d_sum * left[r, 0] * right[r, last]
            d_left[r, 0] += d_sum * right[r, last] * words[r, ROOT]
            d_right[r, last] += d_sum * left[r, 0] * words[r, ROOT]


@inlined
def _undo_pair(chart: Chart, slopes: Chart, items: np.ndarray, item: int, width: int) -> Lanes:
    left, d_left = parts_of(chart, items, item), parts_of(slopes, items, item)
    right, d_right = parts_of(chart, items, item + 1), parts_of(slopes, items, item + 1)
    used = zero(chart.cells)
    if width > left.widest:
        return used
    if left.largest_piece:
        for h in range(width, chart.n):
            d_right.arcs[h, h - width] = zero(chart.cells)
            used += _undo_embed(chart, slopes, left, d_left, h, width)
    else:
        for h in range(width, chart.n):
            between = right.arcs[h, h - width]
            d_between, slope = _undo_extend(chart, slopes, left, d_left, LEFT, h, width, between)
            d_right.arcs[h, h - width] = d_between
            used += slope
    for i in range(chart.n - width):
        j = i + width
        d_between, slope = _undo_extend(chart, slopes, right, d_right, RIGHT, i, width, right.arcs[j, i])
        d_between += d_right.arcs[j, i]
        used += slope
        for own_width in range(1, min(width - 1, right.widest_own + 1)):
            k = i + own_width
            d_right.own[i, k] += d_between * right.near[j, k + 1]
            d_right.near[j, k + 1] += d_between * right.own[i, k]
    return used


@inlined
def _undo_extend(
    chart: Chart, slopes: Chart, item: Parts, d_item: Parts, side: int, h: int, width: int, between: Lanes
) -> tuple[Lanes, Lanes]:
    """Also returns the slope of `between`, first."""
    step = 2 * side - 1
    edge = h + width * step
    words, d_words = words_of(chart), words_of(slopes)
    attach_first, attach_later = attach_of(chart)[h, edge], later_of(chart)[h, edge]
    first, later = words[h, FIRST + side] * attach_first, words[h, MORE + side] * attach_later
    if width == 1:
        own = near = grown = zero(words)
        bare = first
    else:
        own = item.own[h, edge - step] if width - 1 <= item.widest_own else zero(words)
        near = item.near[edge, h + step]
        bare, grown = later * own, first * near + later * between

    used = d_arc = d_item.arcs[h, edge]
    d_bare, d_grown = d_arc * words[edge, NONE + 1 - side], d_arc
    d_words[edge, NONE + 1 - side] += d_arc * bare
    if not (item.anchored and edge > 0):
        d_total = d_item.half[h, edge]
        used += d_total
        d_bare += d_total * words[edge, LONE]
        d_grown += d_total * words[edge, NONE + side]
        d_words[edge, LONE] += d_total * bare
        d_words[edge, NONE + side] += d_total * grown
        for distance in range(1, width):
            c = h + distance * step
            d_item.arcs[h, c] += d_total * item.far[c, edge]
            d_item.far[c, edge] += d_total * item.arcs[h, c]

    d_first = d_bare
    if width > 1:
        d_first, d_later = d_grown * near, d_grown * between + d_bare * own
        if width - 1 <= item.widest_own:
            d_item.own[h, edge - step] += d_bare * later
        d_item.near[edge, h + step] += d_grown * first
        d_words[h, MORE + side] += d_later * attach_later
        later_of(slopes)[h, edge] += d_later * words[h, MORE + side]
    d_words[h, FIRST + side] += d_first * attach_first
    attach_of(slopes)[h, edge] += d_first * words[h, FIRST + side]
    return d_grown * later, used


@inlined
def _undo_embed(chart: Chart, slopes: Chart, inner: Parts, d_inner: Parts, h: int, width: int) -> Lanes:
    words, d_words, i, d_total = words_of(chart), words_of(slopes), h - width, d_inner.half[h, h - width]
    for size in range(1, min(inner.largest_piece, width) + 1):
        k, kind = i + size, int(size < width)
        attach, d_attach = pairs_of(chart, kind), pairs_of(slopes, kind)
        d_piece = d_total * (
            words[h, FIRST + LEFT] if size == width else words[h, MORE + LEFT] * inner.own[h, k]
        )
        if size == 1:
            piece = attach[h, i] * words[i, LONE]
            d_attach[h, i] += d_piece * words[i, LONE]
            d_words[i, LONE] += d_piece * attach[h, i]
        else:
            piece = zero(words)
            for c in range(i, k):
                far, near, arc = inner.far[c, i], inner.near[c, k - 1], attach[h, c]
                piece += arc * (far * near)
                d_attach[h, c] += d_piece * (far * near)
                d_inner.far[c, i] += d_piece * arc * near
                d_inner.near[c, k - 1] += d_piece * arc * far
        if size == width:
            d_words[h, FIRST + LEFT] += d_total * piece
        else:
            d_words[h, MORE + LEFT] += d_total * piece * inner.own[h, k]
            d_inner.own[h, k] += d_total * piece * words[h, MORE + LEFT]
    return d_total

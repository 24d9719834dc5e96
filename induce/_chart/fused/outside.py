"""The outside pass: each step of `inside.py` run backwards.

`slopes` is laid out like the chart, and `d_x` stands for ∂ log Z / ∂x. A weight times its slope is its
expected count. Each step returns the sum of the slopes that it used, from which `underflow.py`'s bound comes.
"""

import numpy as np

from induce._chart.fused.inside import sum_between
from induce._chart.fused.lanes import Lanes, zero
from induce._chart.fused.layout import (
    FIRST,
    IS_LAST,
    LONE,
    MORE,
    NONE,
    ROOT,
    WORD_WEIGHTS,
    Chart,
    arcs_of,
    attach_of,
    half_of,
    words_of,
)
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
def run_outside(chart: Chart, slopes: Chart, items: np.ndarray, shortest: int, d_total: Lanes) -> Lanes:
    _clear(slopes, items)
    _undo_roots(chart, slopes, shortest, d_total)
    used = d_total
    for width in range(chart.n - 1, 0, -1):
        for left in range(0, len(items), 2):
            if width <= items[left, WIDEST]:
                used += _undo_width(chart, slopes, items, left, width)
    d_words = words_of(slopes)
    for item in range(len(items)):
        for h in range(chart.n):
            d_words[h, NONE + item % 2] += half_of(slopes, item)[h, h]
    return used


@inlined
def _clear(slopes: Chart, items: np.ndarray) -> None:
    nothing = zero(slopes.cells)
    for h in range(slopes.n):
        for weight in range(WORD_WEIGHTS):
            words_of(slopes)[h, weight] = nothing
        for c in range(slopes.n):
            attach_of(slopes)[h, c] = nothing
    for item in range(len(items)):
        d_half, d_arcs, widest = half_of(slopes, item), arcs_of(slopes, item), items[item, WIDEST]
        for h in range(slopes.n):
            first, last = (h, min(h + widest, slopes.n - 1)) if item % 2 == RIGHT else (max(h - widest, 0), h)
            for edge in range(first, last + 1):
                d_half[h, edge] = nothing
                d_arcs[h, edge] = nothing


@inlined
def _undo_roots(chart: Chart, slopes: Chart, shortest: int, d_total: Lanes) -> None:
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
def _undo_width(chart: Chart, slopes: Chart, items: np.ndarray, left: int, width: int) -> Lanes:
    right = left + 1
    rightward, leftward = half_of(chart, items[right, OWN]), half_of(chart, items[right, NEAR])
    d_rightward, d_leftward = half_of(slopes, items[right, OWN]), half_of(slopes, items[right, NEAR])
    used = zero(chart.cells)
    for i in range(chart.n - width):
        j = i + width
        between = sum_between(rightward, leftward, i, j, items[right, WIDEST_OWN])
        d_between, used_right = _undo_extend(chart, slopes, items, right, RIGHT, i, j, between)
        if items[left, LARGEST_PIECE]:
            used_left = _undo_embed(chart, slopes, items, left, j, i)
        else:
            d_between_left, used_left = _undo_extend(chart, slopes, items, left, LEFT, j, i, between)
            d_between += d_between_left
        used += used_left + used_right
        for k in range(i + 1, min(j - 1, i + items[right, WIDEST_OWN] + 1)):
            d_rightward[i, k] += d_between * leftward[j, k + 1]
            d_leftward[j, k + 1] += d_between * rightward[i, k]
    return used


@inlined
def _undo_extend(
    chart: Chart, slopes: Chart, items: np.ndarray, item: int, side: int, h: int, edge: int, between: Lanes
) -> tuple[Lanes, Lanes]:
    """Also returns the slope of `between`, first."""
    step = 2 * side - 1
    width = (edge - h) * step
    words, d_words = words_of(chart), words_of(slopes)
    arcs, d_arcs = arcs_of(chart, item), arcs_of(slopes, item)
    d_total, d_arc = half_of(slopes, item)[h, edge], d_arcs[h, edge]

    if not (items[item, ANCHORED] and edge > 0):
        far, d_far = half_of(chart, items[item, FAR]), half_of(slopes, items[item, FAR])
        for distance in range(1, width):
            c = h + distance * step
            d_arcs[h, c] += d_total * far[c, edge]
            d_far[c, edge] += d_total * arcs[h, c]

    attach, first, more = attach_of(chart)[h, edge], words[h, FIRST + side], words[h, MORE + side]
    per_bare = d_arc * words[edge, NONE + 1 - side] + d_total * words[edge, LONE]
    per_grown = d_arc + d_total * words[edge, NONE + side]
    d_bare, d_grown = attach * per_bare, attach * per_grown
    if width == 1:
        bare, grown = first, zero(words)
        d_words[h, FIRST + side] += d_bare
    else:
        near, own = half_of(chart, items[item, NEAR])[edge, h + step], zero(words)
        if width - 1 <= items[item, WIDEST_OWN]:
            own = half_of(chart, items[item, OWN])[h, edge - step]
            half_of(slopes, items[item, OWN])[h, edge - step] += d_bare * more
        bare, grown = more * own, first * near + more * between
        half_of(slopes, items[item, NEAR])[edge, h + step] += d_grown * first
        d_words[h, FIRST + side] += d_grown * near
        d_words[h, MORE + side] += d_grown * between + d_bare * own
    attach_of(slopes)[h, edge] += bare * per_bare + grown * per_grown
    d_words[edge, NONE + 1 - side] += d_arc * attach * bare
    d_words[edge, LONE] += d_total * attach * bare
    d_words[edge, NONE + side] += d_total * attach * grown
    return d_grown * more, d_arc + d_total


@inlined
def _undo_embed(chart: Chart, slopes: Chart, items: np.ndarray, item: int, h: int, i: int) -> Lanes:
    words, attach, inner = words_of(chart), attach_of(chart), half_of(chart, item)
    d_words, d_attach, d_inner = words_of(slopes), attach_of(slopes), half_of(slopes, item)
    free_left, free_right = half_of(chart, items[item, FAR]), half_of(chart, items[item, NEAR])
    d_free_left, d_free_right = half_of(slopes, items[item, FAR]), half_of(slopes, items[item, NEAR])
    d_total, more = d_inner[h, i], words[h, MORE + LEFT]
    for k in range(i + 1, min(i + items[item, LARGEST_PIECE], h) + 1):
        d_piece = d_total * (words[h, FIRST + LEFT] if k == h else more * inner[h, k])
        if k == i + 1:
            piece = attach[h, i] * words[i, LONE]
            d_attach[h, i] += d_piece * words[i, LONE]
            d_words[i, LONE] += d_piece * attach[h, i]
        else:
            piece = zero(words)
            for c in range(i, k):
                free = free_left[c, i] * free_right[c, k - 1]
                piece += attach[h, c] * free
                d_free = d_piece * attach[h, c]
                d_attach[h, c] += d_piece * free
                d_free_left[c, i] += d_free * free_right[c, k - 1]
                d_free_right[c, k - 1] += d_free * free_left[c, i]
        if k == h:
            d_words[h, FIRST + LEFT] += d_total * piece
        else:
            d_words[h, MORE + LEFT] += d_total * piece * inner[h, k]
            d_inner[h, k] += d_total * piece * more
    return d_total

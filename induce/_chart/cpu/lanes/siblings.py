"""A width of the inside and of the outside pass for a sibling model. `sibling_table.py` has the recurrences.

There are O(n³) weights of steps, so they are fetched when needed and their counts added at once.
"""

from typing import NamedTuple

import numpy as np

from induce._chart.conventions import LEFT, RIGHT
from induce._chart.cpu.lanes.gathering import Block, plain
from induce._chart.cpu.lanes.layout import Chart, Weights, attach_of, half_of, later_of, words_of
from induce._chart.cpu.lanes.sibling_table import (
    BRACKETS,
    FARTHEST,
    ITEM,
    LEAST,
    LINKS,
    MOST,
    NEAR_MOST,
    SOURCE,
    STEPS,
    STOPS,
    Siblings,
)
from induce._chart.cpu.lanes.underflow import floor
from induce._chart.cpu.lanes.vectors import Grid, Lanes, lane_count, zero
from induce._chart.folding import FIRST
from induce._chart.items import ANCHORED, FAR, NEAR, OWN, WIDEST
from induce._compiling import inlined


class _Link(NamedTuple):
    """At one width."""

    plane: int
    source: int
    nearest: int  # The distances from the head that b may have.
    farthest: int
    least: int  # The widths that b's far half may have in the link of this width.
    most: int


@inlined
def _link_at(table: Siblings, bracket: int, link: int, width: int) -> _Link:
    near_most, least, most = (
        table.brackets[bracket, NEAR_MOST],
        table.links[link, LEAST],
        table.links[link, MOST],
    )
    return _Link(
        BRACKETS + len(table.brackets) + link,
        BRACKETS + table.links[link, SOURCE],
        max(1, width - 1 - most - near_most),
        min(width - 1 - least, table.links[link, FARTHEST]),
        max(least, width - 1 - near_most),
        min(most, width - 1),
    )


@inlined
def _fetch_steps(steps: Grid, block: Block, weights: Weights, side: int, width: int, n: int) -> None:
    """[head, distance of b] for the dependents at this width."""
    lanes, step = lane_count(steps), 2 * side - 1
    for h in range(width * (1 - side), n - width * side):
        for lane in range(lanes):
            cell = _first_cell(block, lanes, lane, h, h + width * step, side)
            for distance in range(1, width):
                steps[h, distance, lane] = weights.steps[
                    cell + block.states[np.uint64((h + distance * step) * lanes + lane)]
                ]
        for distance in range(1, width):
            steps[h, distance] += floor(steps)


@inlined
def _first_cell(block: Block, lanes: int, lane: int, h: int, c: int, side: int) -> np.uint64:
    pair = block.rows[np.uint64(h * lanes + lane)] + block.columns[np.uint64(c * lanes + lane)]
    return pair + pair + np.uint64(side)


@inlined
def fill_siblings(
    chart: Chart, block: Block, weights: Weights, items: np.ndarray, table: Siblings, width: int
) -> Lanes:
    """Returns the sum of the new cells, as a measure of their size."""
    words, steps, stops, size = (
        words_of(chart),
        later_of(chart, STEPS),
        later_of(chart, STOPS),
        zero(chart.cells),
    )
    for side in (LEFT, RIGHT):
        step, start, end = 2 * side - 1, width * (1 - side), chart.n - width * side
        _fetch_steps(steps, block, weights, side, width, chart.n)
        for index in range(len(table.brackets)):
            item, near_most, least, most = (
                table.brackets[index, ITEM],
                table.brackets[index, NEAR_MOST],
                table.brackets[index, LEAST],
                table.brackets[index, MOST],
            )
            if item % 2 != side or width > items[item, WIDEST]:
                continue
            bracket, near, own_far = (
                later_of(chart, BRACKETS + index),
                half_of(chart, items[item, NEAR]),
                half_of(chart, items[items[item, OWN], FAR]),
            )
            for h in range(start, end):
                bracket[h, h + width * step] = zero(words)
            for number in range(table.brackets[index, LINKS], table.brackets[index, LINKS + 1]):
                link = _link_at(table, index, number, width)
                between, source = later_of(chart, link.plane), later_of(chart, link.source)
                for h in range(start, end):
                    c, total = h + width * step, zero(words)
                    for distance in range(link.nearest, link.farthest + 1):
                        b = h + distance * step
                        total += source[h, b] * between[b, c] * steps[h, distance]
                    bracket[h, c] += total
                for b in range(start, end if link.least <= link.most else start):
                    c, total = b + width * step, floor(words)
                    for far_width in range(link.least, link.most + 1):
                        total += own_far[b, b + far_width * step] * near[c, b + (far_width + 1) * step]
                    between[b, c] = total
                    size += total

            half, far, is_anchored = (
                half_of(chart, item),
                half_of(chart, items[item, FAR]),
                items[item, ANCHORED],
            )
            for h in range(start, end):
                edge = h + width * step
                total = floor(words) + later_of(chart)[h, edge] * bracket[h, edge]
                if width - 1 <= near_most:
                    total += attach_of(chart)[h, edge] * words[h, FIRST + side] * near[edge, h + step]
                bracket[h, edge] = total
                size += total
                if not (is_anchored and edge > 0):
                    total = floor(words) if least == 0 else half[h, edge]
                    for distance in range(max(1, width - most), width - least + 1):
                        c = h + distance * step
                        total += bracket[h, c] * far[c, edge] * stops[h, c]
                    half[h, edge] = total
                    size += total
    return size


@inlined
def clear_siblings(slopes: Chart, items: np.ndarray, table: Siblings) -> None:
    for index in range(len(table.brackets)):
        item = table.brackets[index, ITEM]
        _clear(later_of(slopes, BRACKETS + index), slopes.n, item % 2, items[item, WIDEST])
        for link in range(table.brackets[index, LINKS], table.brackets[index, LINKS + 1]):
            widest = min(items[item, WIDEST], table.links[link, MOST] + table.brackets[index, NEAR_MOST] + 1)
            _clear(later_of(slopes, BRACKETS + len(table.brackets) + link), slopes.n, item % 2, widest)


@inlined
def _clear(plane: Grid, n: int, side: int, widest: int) -> None:
    for h in range(n):
        for edge in range(h if side else max(h - widest, 0), min(h + widest + 1, n) if side else h):
            plane[h, edge] = zero(plane)


@inlined
def undo_siblings(
    chart: Chart,
    slopes: Chart,
    block: Block,
    weights: Weights,
    items: np.ndarray,
    table: Siblings,
    width: int,
    step_counts: np.ndarray,
) -> Lanes:
    """Returns the sum of the slopes that it used."""
    words, steps, d_steps, used = (
        words_of(chart),
        later_of(chart, STEPS),
        later_of(slopes, STEPS),
        zero(chart.cells),
    )
    lanes = lane_count(words)
    for side in (LEFT, RIGHT):
        step, start, end = 2 * side - 1, width * (1 - side), chart.n - width * side
        _fetch_steps(steps, block, weights, side, width, chart.n)
        for h in range(start, end):
            for distance in range(1, width):
                d_steps[h, distance] = zero(words)
        for index in range(len(table.brackets)):
            item = table.brackets[index, ITEM]
            if item % 2 == side and width <= items[item, WIDEST]:
                used += _undo_half(chart, slopes, items, table, index, width)
                for number in range(table.brackets[index, LINKS], table.brackets[index, LINKS + 1]):
                    used += _undo_link(
                        chart,
                        slopes,
                        items,
                        item,
                        BRACKETS + index,
                        _link_at(table, index, number, width),
                        width,
                    )

        for h in range(start, end):
            for distance in range(1, width):
                used += d_steps[h, distance]
                d_steps[h, distance] = d_steps[h, distance] * steps[h, distance]
            for lane in range(lanes if len(step_counts) else 0):
                copies = block.copies[lane]
                if copies != 0 and max(h, h + width * step) < block.lengths[lane]:
                    cell = _first_cell(block, lanes, lane, h, h + width * step, side)
                    for distance in range(1, width):
                        state = block.states[np.uint64((h + distance * step) * lanes + lane)]
                        step_counts[cell + state] += copies * plain(d_steps, h, distance, lane)
    return used


@inlined
def _undo_half(
    chart: Chart, slopes: Chart, items: np.ndarray, table: Siblings, index: int, width: int
) -> Lanes:
    """The bracket's part in its item, and its term for a first dependent."""
    item, near_most, least, most = (
        table.brackets[index, ITEM],
        table.brackets[index, NEAR_MOST],
        table.brackets[index, LEAST],
        table.brackets[index, MOST],
    )
    side, step, used, is_anchored = item % 2, 2 * (item % 2) - 1, zero(chart.cells), items[item, ANCHORED]
    bracket, d_bracket = later_of(chart, BRACKETS + index), later_of(slopes, BRACKETS + index)
    stops, d_stops = later_of(chart, STOPS), later_of(slopes, STOPS)
    far, d_far = half_of(chart, items[item, FAR]), half_of(slopes, items[item, FAR])
    near, d_near = half_of(chart, items[item, NEAR]), half_of(slopes, items[item, NEAR])
    for h in range(width * (1 - side), chart.n - width * side):
        edge = h + width * step
        if not (is_anchored and edge > 0):
            d_total = half_of(slopes, item)[h, edge]
            used += d_total
            for distance in range(max(1, width - most), width - least + 1):
                c = h + distance * step
                by_far, by_bracket = d_total * far[c, edge], d_total * bracket[h, c]
                d_bracket[h, c] += by_far * stops[h, c]
                d_stops[h, c] += by_far * bracket[h, c]
                d_far[c, edge] += by_bracket * stops[h, c]
        d_total = d_bracket[h, edge]
        used += d_total
        if width - 1 <= near_most:
            attach, first = attach_of(chart)[h, edge], words_of(chart)[h, FIRST + side]
            attach_of(slopes)[h, edge] += d_total * near[edge, h + step] * first
            words_of(slopes)[h, FIRST + side] += d_total * near[edge, h + step] * attach
            d_near[edge, h + step] += d_total * attach * first
    return used


@inlined
def _undo_link(
    chart: Chart, slopes: Chart, items: np.ndarray, item: int, bracket: int, link: _Link, width: int
) -> Lanes:
    side, step, used = item % 2, 2 * (item % 2) - 1, zero(chart.cells)
    start, end = width * (1 - side), chart.n - width * side
    between, d_between = later_of(chart, link.plane), later_of(slopes, link.plane)
    source, d_source = later_of(chart, link.source), later_of(slopes, link.source)
    steps, d_steps = later_of(chart, STEPS), later_of(slopes, STEPS)
    for h in range(start, end if link.nearest <= link.farthest else start):
        c, total = h + width * step, zero(chart.cells)
        d_total = later_of(slopes, bracket)[h, c]
        d_sum = d_total * later_of(chart)[h, c]
        for distance in range(link.nearest, link.farthest + 1):
            b = h + distance * step
            both, d_both = source[h, b] * between[b, c], d_sum * steps[h, distance]
            total += both * steps[h, distance]
            d_steps[h, distance] += d_sum * both
            d_source[h, b] += d_both * between[b, c]
            d_between[b, c] += d_both * source[h, b]
        later_of(slopes)[h, c] += d_total * total

    far, d_far = half_of(chart, items[items[item, OWN], FAR]), half_of(slopes, items[items[item, OWN], FAR])
    near, d_near = half_of(chart, items[item, NEAR]), half_of(slopes, items[item, NEAR])
    for b in range(start, end if link.least <= link.most else start):
        c = b + width * step
        used += d_between[b, c]
        for k in range(b + link.least * step, b + (link.most + 1) * step, step):
            d_far[b, k] += d_between[b, c] * near[c, k + step]
            d_near[c, k + step] += d_between[b, c] * far[b, k]
    return used

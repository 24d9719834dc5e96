"""The kernel for log Z and expected counts: gather, inside, outside, check, scatter."""

import math
from typing import NamedTuple

import numpy as np

from induce._chart.cpu.dmv.gathering import (
    Block,
    gather_arcs,
    load_block,
    scatter_counts,
    turn_slopes_into_counts,
    write_arcs,
)
from induce._chart.cpu.dmv.inside import fill_width, start_items, sum_roots
from induce._chart.cpu.dmv.lanes import Lanes, is_linear, lane_count, one, zero
from induce._chart.cpu.dmv.layout import (
    LEAK,
    SCALE,
    SIZE,
    TOTAL,
    Chart,
    Sentences,
    Weights,
    chart_in,
    notes_of,
)
from induce._chart.cpu.dmv.outside import run_outside
from induce._chart.cpu.dmv.underflow import (
    comfortable_range,
    floor,
    flush_subnormals,
    largest_scale,
    restore_float_mode,
    tolerated_leak,
)
from induce._compiling import compiled, inlined

_WIDTHS_BETWEEN_CHECKS = 8
_MOST_RESCALINGS = 6
_ABOVE_FLOOR = 2.0**20


class Expectations(NamedTuple):
    log_partition: np.ndarray  # [sentences]; NaN where the arithmetic was too narrow
    leak: np.ndarray  # [sentences]; a bound on what the floors added to any count
    pair_counts: np.ndarray  # like Weights.pairs
    word_counts: np.ndarray  # like Weights.words
    arcs: np.ndarray  # each sentence's [head × dependent] probabilities, in place of the counts; or empty


@compiled
def count_sentences(
    sentences: Sentences,
    first: int,
    end: int,
    weights: Weights,
    scale: float,
    items: np.ndarray,
    memory: np.ndarray,
    block: Block,
    result: Expectations,
) -> None:
    """Adds sentences `first` to `end` to `result`. `scale` is a first guess at 1 / (the weight per word)."""
    mode = flush_subnormals()
    lanes = lane_count(memory)
    for start in range(first, end, lanes):
        stop = min(start + lanes, end)
        n, shortest = sentences.lengths[stop - 1], sentences.lengths[start]
        chart, slopes = chart_in(memory, 0, n), chart_in(memory, len(memory) // 2, n)
        notes = notes_of(chart)
        load_block(chart, block, sentences, weights, start, stop)
        for lane in range(lanes):
            notes[0, SCALE, lane] = scale if is_linear(memory) else 0.0

        sizes = _run_inside(chart, block, weights, items)
        total = sum_roots(chart, shortest)
        used = run_outside(chart, slopes, items, shortest, one(memory) / total)
        used += turn_slopes_into_counts(chart, slopes)
        # The sizes cover slopes that underflowed, and make the leak infinite after an overflow.
        notes[0, TOTAL], notes[0, LEAK] = total, floor(memory) * (used + sizes + total)

        for lane in range(stop - start):
            sentence = start + lane
            log_partition, leak = _read_lane(chart, lane, block.lengths[lane])
            result.log_partition[sentence], result.leak[sentence] = log_partition, leak
            if math.isfinite(log_partition) and len(result.arcs):
                write_arcs(slopes, block, lane, 2 * leak, result.arcs, sentences.arc_starts[sentence])
            elif math.isfinite(log_partition):
                copies = sentences.copies[sentence]
                scatter_counts(slopes, block, lane, copies, result.pair_counts, result.word_counts)
    restore_float_mode(mode)


@inlined
def _run_inside(chart: Chart, block: Block, weights: Weights, items: np.ndarray) -> Lanes:
    """Fills the chart, starting again with other scales if items drift out of range. Returns their sum."""
    start_items(chart, items)
    rescalings = 0 if is_linear(chart.cells) else _MOST_RESCALINGS
    width, sizes = 1, zero(chart.cells)
    while width < chart.n:
        if width == 1:
            gather_arcs(chart, block, weights)
        size = fill_width(chart, items, width)
        may_rescale = width % _WIDTHS_BETWEEN_CHECKS == 0 and rescalings < _MOST_RESCALINGS
        if may_rescale and _rescale(chart, block, size, width):
            width, sizes, rescalings = 1, zero(chart.cells), rescalings + 1
        else:
            width, sizes = width + 1, sizes + size
    return sizes


@inlined
def _rescale(chart: Chart, block: Block, size: Lanes, width: int) -> bool:
    """An item of this width has `width` arcs, so a factor on arcs can bring it back to 1."""
    notes = notes_of(chart)
    notes[0, SIZE], notes[0, TOTAL] = size, floor(notes)
    limit, changed = comfortable_range(notes), False
    for lane in range(lane_count(notes)):
        value = np.float64(notes[0, SIZE, lane])
        # Constraints can rule out every item of a width, which says nothing about the others.
        is_telling = width < block.lengths[lane] and notes[0, TOTAL, lane] * _ABOVE_FLOOR < value < math.inf
        if is_telling and not 1 / limit < value < limit:
            notes[0, SCALE, lane] = min(notes[0, SCALE, lane] * value ** (-1 / width), largest_scale(notes))
            changed = True
    return changed


@inlined
def _read_lane(chart: Chart, lane: int, length: int) -> tuple[float, float]:
    """log Z and the leak."""
    notes = notes_of(chart)
    total, leak = np.float64(notes[0, TOTAL, lane]), np.float64(notes[0, LEAK, lane])
    if not is_linear(notes):
        return total, 0.0
    if not leak < tolerated_leak(notes):
        return math.nan, leak
    return math.log(total) - (length - 1) * math.log(np.float64(notes[0, SCALE, lane])), leak

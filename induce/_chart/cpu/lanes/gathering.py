"""Moves a block's weights from the tables into the lanes, and its expected counts back."""

import math
from typing import NamedTuple

import numpy as np

from induce._chart.conventions import LEFT, RIGHT
from induce._chart.cpu.lanes.layout import (
    IS_LAST,
    SCALE,
    Chart,
    Sentences,
    Weights,
    attach_of,
    later_of,
    notes_of,
    pairs_of,
    words_of,
)
from induce._chart.cpu.lanes.underflow import floor
from induce._chart.cpu.lanes.vectors import Grid, Lanes, is_linear, lane_count, one, zero
from induce._chart.folding import ROOT, WORD_WEIGHTS
from induce._compiling import inlined


class Block(NamedTuple):
    """Where the weights of each lane's words are in the tables."""

    symbols: np.ndarray  # uint64 [word × lane]
    rows: np.ndarray  # uint64 [word × lane]
    columns: np.ndarray  # uint64 [word × lane]
    states: np.ndarray  # uint64 [word × lane]
    lengths: np.ndarray  # int64 [lane]
    strides: np.ndarray  # int64 [lane] of its squares
    bias_starts: np.ndarray  # int64 [lane]
    copies: np.ndarray  # float64 [lane]; 0 in a spare one


def empty_block(longest: int, lanes: int) -> Block:
    return Block._make(
        [*np.empty((4, longest * lanes), np.uint64), *np.empty((3, lanes), np.int64), np.empty(lanes)]
    )


@inlined
def load_block(
    chart: Chart, block: Block, sentences: Sentences, weights: Weights, first: int, end: int
) -> None:
    """Sentences `first` to `end`. The last fills any spare lanes, and a short one repeats its last word."""
    lanes, words = lane_count(chart.cells), words_of(chart)
    nothing, everything = (0.0, 1.0) if is_linear(words) else (-math.inf, 0.0)
    for lane in range(lanes):
        sentence = min(first + lane, end - 1)
        start, length = sentences.starts[sentence], sentences.lengths[sentence]
        block.lengths[lane], block.bias_starts[lane] = length, sentences.bias_starts[sentence]
        stride = block.strides[lane] = sentences.padded_length or length
        block.copies[lane] = sentences.copies[sentence] if first + lane < end else 0.0
        for h in range(chart.n):
            symbol = np.uint64(sentences.symbols[np.uint64(start + min(h, length - 1))])
            place = np.uint64(h * lanes + lane)
            block.symbols[place] = symbol
            if len(weights.pairs):
                block.rows[place], block.columns[place] = weights.rows[symbol], weights.columns[symbol]
            if len(weights.states):
                block.states[place] = weights.states[symbol]
            words[h, IS_LAST, lane] = everything if h == length - 1 else nothing
            for weight in range(WORD_WEIGHTS):
                words[h, weight, lane] = weights.words[symbol, weight]
            if len(weights.bias) and h < length:
                _multiply(words, h, ROOT, lane, weights.bias[block.bias_starts[lane] + h * stride + h])
    for h in range(chart.n):
        for weight in range(WORD_WEIGHTS):
            words[h, weight] += floor(words)


@inlined
def gather_arcs(chart: Chart, block: Block, weights: Weights) -> None:
    lanes, notes = lane_count(chart.cells), notes_of(chart)
    for kind in range(weights.pairs.shape[1] // 2):
        attach, is_arc = pairs_of(chart, kind), kind < 2
        for i in range(chart.n):
            if not len(weights.pairs):
                for j in range(chart.n):
                    attach[i, j] = one(attach)
                continue
            for j in range(i + 1, chart.n):
                for lane in range(lanes):
                    pair = (
                        block.rows[np.uint64(i * lanes + lane)] + block.columns[np.uint64(j * lanes + lane)]
                    )
                    attach[j, i, lane] = weights.pairs[pair, np.uint64(2 * kind + LEFT)]
                    attach[i, j, lane] = weights.pairs[pair, np.uint64(2 * kind + RIGHT)]
        for h in range(chart.n if len(weights.bias) and is_arc else 0):
            for lane in range(lanes):
                row = block.bias_starts[lane] + h * block.strides[lane]
                for c in range(block.lengths[lane] if h < block.lengths[lane] else 0):
                    _multiply(attach, h, c, lane, weights.bias[np.uint64(row + c)])
        for width in range(1, chart.n):
            for lane in range(lanes):
                attach[0, 0, lane] = weights.distance[width]
            factor = attach[0, 0] * notes[0, SCALE] if is_arc else one(attach)
            for i in range(chart.n - width):
                attach[i, i + width] = floor(attach) + factor * attach[i, i + width]
                attach[i + width, i] = floor(attach) + factor * attach[i + width, i]


@inlined
def _multiply(grid: Grid, row: int, column: int, lane: int, factor: float) -> None:
    value = grid[row, column, lane]
    grid[row, column, lane] = value * factor if is_linear(grid) else value + factor


@inlined
def turn_slopes_into_counts(chart: Chart, slopes: Chart, kinds: int) -> Lanes:
    """Multiplies each weight's slope by the weight. Returns the sum of the slopes."""
    words, d_words, used = words_of(chart), words_of(slopes), zero(chart.cells)
    for h in range(chart.n):
        for weight in range(WORD_WEIGHTS):
            used += _to_count(words, d_words, h, weight)
        for kind in range(kinds):
            attach, d_attach = pairs_of(chart, kind), pairs_of(slopes, kind)
            for c in range(h):
                used += _to_count(attach, d_attach, h, c) + _to_count(attach, d_attach, c, h)
    return used


@inlined
def _to_count(weights: Grid, slopes: Grid, row: int, column: int) -> Lanes:
    slope = slopes[row, column]
    slopes[row, column] = slope * weights[row, column]
    return slope


@inlined
def scatter_words(counts: Chart, block: Block, lane: int, noise: float, word_counts: np.ndarray) -> None:
    """Adds one sentence's expected counts to the float64 sums. What the floors could account for is zero."""
    lanes, words, copies = lane_count(counts.cells), words_of(counts), block.copies[lane]
    for i in range(block.lengths[lane]):
        symbol = block.symbols[np.uint64(i * lanes + lane)]
        for weight in range(WORD_WEIGHTS):
            count = plain(words, i, weight, lane)
            word_counts[symbol, weight] += copies * count if count > noise else 0.0


@inlined
def scatter_pairs(counts: Chart, block: Block, lane: int, pair_counts: np.ndarray) -> None:
    lanes, length, copies = lane_count(counts.cells), block.lengths[lane], block.copies[lane]
    for kind in range(pair_counts.shape[1] // 2):
        attach = pairs_of(counts, kind)
        for i in range(length):
            row = block.rows[np.uint64(i * lanes + lane)]
            for j in range(i + 1, length):
                pair = row + block.columns[np.uint64(j * lanes + lane)]
                pair_counts[pair, np.uint64(2 * kind + LEFT)] += copies * plain(attach, j, i, lane)
                pair_counts[pair, np.uint64(2 * kind + RIGHT)] += copies * plain(attach, i, j, lane)


@inlined
def collect_arcs(counts: Chart, kinds: int) -> None:
    """Puts every arc's probability in `attach`, with the root's on the diagonal."""
    attach = attach_of(counts)
    for h in range(counts.n):
        for c in range(counts.n if kinds > 1 else 0):
            attach[h, c] += later_of(counts)[h, c]
        attach[h, h] = words_of(counts)[h, ROOT]


@inlined
def write_arcs(counts: Chart, block: Block, lane: int, noise: float, arcs: np.ndarray, start: int) -> None:
    attach, length, stride = attach_of(counts), block.lengths[lane], block.strides[lane]
    for h in range(length):
        for c in range(length):
            count = plain(attach, h, c, lane)
            arcs[np.uint64(start + h * stride + c)] = count if count > noise else 0.0


@inlined
def plain(grid: Grid, row: int, column: int, lane: int) -> float:
    value = np.float64(grid[row, column, lane])
    return value if is_linear(grid) else math.exp(value)

"""Moves a block's weights from the tables into the lanes, and its expected counts back."""

import math
from typing import NamedTuple

import numpy as np

from induce._chart.conventions import LEFT, RIGHT
from induce._chart.cpu.dmv.lanes import Grid, Lanes, is_linear, lane_count, zero
from induce._chart.cpu.dmv.layout import (
    IS_LAST,
    SCALE,
    Chart,
    Sentences,
    Weights,
    attach_of,
    notes_of,
    words_of,
)
from induce._chart.cpu.dmv.underflow import floor
from induce._chart.folding import ROOT, WORD_WEIGHTS
from induce._compiling import inlined


class Block(NamedTuple):
    """Where the weights of each lane's words are in the tables."""

    symbols: np.ndarray  # uint64 [word × lane]
    rows: np.ndarray  # uint64 [word × lane]
    columns: np.ndarray  # uint64 [word × lane]
    lengths: np.ndarray  # int64 [lane]
    bias_starts: np.ndarray  # int64 [lane]


def empty_block(longest: int, lanes: int) -> Block:
    return Block(*np.empty((3, longest * lanes), np.uint64), *np.empty((2, lanes), np.int64))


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
        for h in range(chart.n):
            symbol = np.uint64(sentences.symbols[np.uint64(start + min(h, length - 1))])
            place = np.uint64(h * lanes + lane)
            block.symbols[place] = symbol
            block.rows[place], block.columns[place] = weights.rows[symbol], weights.columns[symbol]
            words[h, IS_LAST, lane] = everything if h == length - 1 else nothing
            for weight in range(WORD_WEIGHTS):
                words[h, weight, lane] = weights.words[symbol, weight]
            if len(weights.bias) and h < length:
                _multiply(words, h, ROOT, lane, weights.bias[block.bias_starts[lane] + h * length + h])
    for h in range(chart.n):
        for weight in range(WORD_WEIGHTS):
            words[h, weight] += floor(words)


@inlined
def gather_arcs(chart: Chart, block: Block, weights: Weights) -> None:
    lanes, attach, notes = lane_count(chart.cells), attach_of(chart), notes_of(chart)
    for i in range(chart.n):
        for j in range(i + 1, chart.n):
            for lane in range(lanes):
                pair = block.rows[np.uint64(i * lanes + lane)] + block.columns[np.uint64(j * lanes + lane)]
                attach[j, i, lane], attach[i, j, lane] = weights.pairs[pair, LEFT], weights.pairs[pair, RIGHT]
    for lane in range(lanes if len(weights.bias) else 0):
        length = block.lengths[lane]
        for h in range(length):
            for c in range(length):
                _multiply(
                    attach, h, c, lane, weights.bias[np.uint64(block.bias_starts[lane] + h * length + c)]
                )
    for width in range(1, chart.n):
        for lane in range(lanes):
            attach[0, 0, lane] = weights.distance[width]
        factor = attach[0, 0] * notes[0, SCALE]
        for i in range(chart.n - width):
            attach[i, i + width] = floor(attach) + factor * attach[i, i + width]
            attach[i + width, i] = floor(attach) + factor * attach[i + width, i]


@inlined
def _multiply(grid: Grid, row: int, column: int, lane: int, factor: float) -> None:
    value = grid[row, column, lane]
    grid[row, column, lane] = value * factor if is_linear(grid) else value + factor


@inlined
def turn_slopes_into_counts(chart: Chart, slopes: Chart) -> Lanes:
    """Multiplies each weight's slope by the weight. Returns the sum of the slopes."""
    words, d_words, attach, d_attach = words_of(chart), words_of(slopes), attach_of(chart), attach_of(slopes)
    used = zero(words)
    for h in range(chart.n):
        for weight in range(WORD_WEIGHTS):
            used += _to_count(words, d_words, h, weight)
        for c in range(h):
            used += _to_count(attach, d_attach, h, c) + _to_count(attach, d_attach, c, h)
    return used


@inlined
def _to_count(weights: Grid, slopes: Grid, row: int, column: int) -> Lanes:
    slope = slopes[row, column]
    slopes[row, column] = slope * weights[row, column]
    return slope


@inlined
def scatter_counts(
    counts: Chart, block: Block, lane: int, copies: float, pair_counts: np.ndarray, word_counts: np.ndarray
) -> None:
    """Adds one sentence's expected counts to the float64 sums."""
    lanes, words, attach = lane_count(counts.cells), words_of(counts), attach_of(counts)
    length = block.lengths[lane]
    for i in range(length):
        place = np.uint64(i * lanes + lane)
        symbol, row = block.symbols[place], block.rows[place]
        for weight in range(WORD_WEIGHTS):
            word_counts[symbol, weight] += copies * _plain(words, i, weight, lane)
        for j in range(i + 1, length):
            pair = row + block.columns[np.uint64(j * lanes + lane)]
            leftward, rightward = _plain(attach, j, i, lane), _plain(attach, i, j, lane)
            pair_counts[pair, LEFT] += copies * leftward
            pair_counts[pair, RIGHT] += copies * rightward


@inlined
def write_arcs(counts: Chart, block: Block, lane: int, noise: float, arcs: np.ndarray, start: int) -> None:
    """One sentence's arc probabilities. What the floors alone could account for is an exact zero."""
    length = block.lengths[lane]
    for h in range(length):
        for c in range(length):
            count = (
                _plain(words_of(counts), h, ROOT, lane) if h == c else _plain(attach_of(counts), h, c, lane)
            )
            arcs[np.uint64(start + h * length + c)] = count if count > noise else 0.0


@inlined
def _plain(grid: Grid, row: int, column: int, lane: int) -> float:
    value = np.float64(grid[row, column, lane])
    return value if is_linear(grid) else math.exp(value)

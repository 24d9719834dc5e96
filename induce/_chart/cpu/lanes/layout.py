"""Where the kernel keeps a block's weights and items."""

from typing import NamedTuple

import numpy as np

from induce._chart.cpu.lanes.vectors import Grid, grid_at, rows_from
from induce._chart.items import ANCHORED, FAR, LARGEST_PIECE, NEAR, OWN, WIDEST, WIDEST_OWN
from induce._compiling import inlined

IS_LAST = 8  # a further column of the block's `words`: one in the lanes whose sentence ends here

# Columns of a block's `notes`, which has one row.
SCALE, SIZE, TOTAL, LEAK = range(4)


class Sentences(NamedTuple):
    """Sentences as runs of symbols, shortest first. A symbol is whatever decides a word's weights."""

    symbols: np.ndarray  # int32 [tokens]
    starts: np.ndarray  # int64 [sentences]
    lengths: np.ndarray  # int64 [sentences]
    copies: np.ndarray  # float64 [sentences], how often each counts
    bias_starts: np.ndarray  # int64 [sentences], where each one's square begins in Weights.bias
    arc_starts: np.ndarray  # int64 [sentences], and in Expectations.arcs
    padded_length: int = 0  # If not 0, the side of every square.


class Weights(NamedTuple):
    """Tables from which a block gathers its weights."""

    rows: np.ndarray  # uint64 [symbols]; words i < j have the pair rows[i] + columns[j]
    columns: np.ndarray  # uint64 [symbols]
    # [pairs, kind × side]: j heads i, then i heads j. If it is empty, the bias alone weighs the arcs.
    # The kinds are a first dependent; a later one, if that differs; and stopping after it, if that does.
    pairs: np.ndarray
    words: np.ndarray  # [symbols, WORD_WEIGHTS]
    distance: np.ndarray  # [longest sentence], a factor on every arc of that length
    bias: np.ndarray  # [head × dependent] for each sentence, with the root's on the diagonal; or empty
    # For siblings, a later dependent weighs steps[states[previous] + 2 × (rows[head] + columns[it]) + side].
    states: np.ndarray = np.zeros(0, np.uint64)  # [symbols]
    steps: np.ndarray = np.zeros(0)


class Chart(NamedTuple):
    """Square planes of cells for a block of sentences of up to `n` words."""

    cells: Grid
    n: int
    later: int  # The plane of later dependents' arcs: the DMV's is `attach` itself.


def cells_needed(items: int, n: int, more_planes: int = 0) -> int:
    return (3 + 2 * items + more_planes) * n * (n + IS_LAST + 1)


@inlined
def chart_in(memory: np.ndarray, start: int, n: int, later: int = 2) -> Chart:
    # An odd stride keeps a column's cells from competing for the same few cache sets.
    return Chart(grid_at(memory, start, max(n, IS_LAST + 1) | 1), n, later)


@inlined
def _plane(chart: Chart, index: int) -> Grid:
    return rows_from(chart.cells, index * chart.n)


@inlined
def notes_of(chart: Chart) -> Grid:
    return _plane(chart, 0)


@inlined
def words_of(chart: Chart) -> Grid:
    """[word, weight]"""
    return _plane(chart, 1)


@inlined
def attach_of(chart: Chart) -> Grid:
    """[head, dependent]"""
    return _plane(chart, 2)


@inlined
def later_of(chart: Chart, planes_on: int = 0) -> Grid:
    """[head, dependent]. The sibling model's own planes follow it."""
    return _plane(chart, chart.later + planes_on)


@inlined
def pairs_of(chart: Chart, kind: int) -> Grid:
    return _plane(chart, chart.later + kind - 1 if kind else 2)


@inlined
def half_of(chart: Chart, item: int) -> Grid:
    """[head, edge]"""
    return _plane(chart, 3 + 2 * item)


class Parts(NamedTuple):
    """An `Item` with its planes in place of their numbers. All are [head, edge]."""

    half: Grid
    # The bracket in the recurrence. A right item keeps `between` in the triangle that this leaves free.
    arcs: Grid
    own: Grid
    near: Grid
    far: Grid
    widest: int
    widest_own: int
    largest_piece: int
    anchored: int


@inlined
def parts_of(chart: Chart, items: np.ndarray, item: int) -> Parts:
    """Read before a loop, since the compiler cannot know that the loop's stores leave the table alone."""
    return Parts(
        half_of(chart, item),
        _plane(chart, 4 + 2 * item),
        half_of(chart, items[item, OWN]),
        half_of(chart, items[item, NEAR]),
        half_of(chart, items[item, FAR]),
        items[item, WIDEST],
        items[item, WIDEST_OWN],
        items[item, LARGEST_PIECE],
        items[item, ANCHORED],
    )

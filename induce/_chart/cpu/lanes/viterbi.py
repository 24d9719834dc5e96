"""The kernel for the best tree: the inside pass with max for +, then a walk back down.

The weights lie on a grid on which sums are exact, so ties are true ties. docs/method/chart.md gives the rule.
"""

import math

import numpy as np

from induce._chart.conventions import LEFT, RIGHT
from induce._chart.cpu.lanes.gathering import Block, gather_arcs, load_block
from induce._chart.cpu.lanes.inside import fill_width, start_items
from induce._chart.cpu.lanes.layout import (
    SCALE,
    Chart,
    Sentences,
    Weights,
    attach_of,
    chart_in,
    half_of,
    notes_of,
    words_of,
)
from induce._chart.cpu.lanes.vectors import lane_count, one
from induce._chart.folding import FIRST, LONE, MORE, ROOT
from induce._chart.items import FAR, LARGEST_PIECE, NEAR, OWN, WIDEST_OWN
from induce._compiling import compiled, inlined


@compiled
def decode_sentences(
    sentences: Sentences,
    first: int,
    end: int,
    weights: Weights,
    items: np.ndarray,
    memory: np.ndarray,
    block: Block,
    heads: np.ndarray,
) -> None:
    """Writes `heads` [tokens] for sentences `first` to `end`, and leaves them alone where no tree fits."""
    lanes = lane_count(memory)
    for start in range(first, end, lanes):
        stop = min(start + lanes, end)
        chart = chart_in(memory, 0, sentences.lengths[stop - 1], np.int64(2))
        load_block(chart, block, sentences, weights, start, stop)
        notes_of(chart)[0, SCALE] = one(memory)
        gather_arcs(chart, block, weights)
        start_items(chart, items)
        for width in range(1, chart.n):
            fill_width(chart, items, width)
        for lane in range(stop - start):
            _walk_down(chart, items, lane, block.lengths[lane], heads[sentences.starts[start + lane] :])


@compiled
def _walk_down(chart: Chart, items: np.ndarray, lane: int, length: int, heads: np.ndarray) -> None:
    words, left, right = words_of(chart), half_of(chart, LEFT), half_of(chart, RIGHT)
    best, root = -math.inf, -1
    for r in range(length):
        below = left[r, 0, lane] + right[r, length - 1, lane] if length > 1 else words[r, LONE, lane]
        if words[r, ROOT, lane] + below > best:
            best, root = words[r, ROOT, lane] + below, r
    if root < 0:
        return
    heads[root] = root
    pending = [(np.int64(LEFT), root, 0), (np.int64(RIGHT), root, length - 1)]
    while pending:
        item, h, edge = pending.pop()
        if h != edge:
            c, k = _best_split(chart, items, item, h, edge, lane)
            heads[c] = h
            pending.append((items[item, OWN], h, k))
            pending.append((items[item, NEAR], c, k + 1 if edge > h else k - 1))
            pending.append((items[item, FAR], c, edge))


@inlined
def _best_split(chart: Chart, items: np.ndarray, item: int, h: int, edge: int, lane: int) -> tuple[int, int]:
    """The outermost dependent c, and the edge k of the head's earlier dependents."""
    side = item % 2
    step = 2 * side - 1
    width = (edge - h) * step
    words, attach = words_of(chart), attach_of(chart)
    own, near = half_of(chart, items[item, OWN]), half_of(chart, items[item, NEAR])
    far = half_of(chart, items[item, FAR])
    narrowest_own = max(width - items[item, LARGEST_PIECE], 0) if items[item, LARGEST_PIECE] else 0
    best, best_c, best_k = -math.inf, edge, h
    for distance in range(narrowest_own + 1, width + 1):
        c = h + distance * step
        for own_width in range(min(distance - 1, items[item, WIDEST_OWN]), narrowest_own - 1, -1):
            k = h + own_width * step
            before = (
                words[h, MORE + side, lane] + own[h, k, lane] if own_width else words[h, FIRST + side, lane]
            )
            subtree = (
                words[c, LONE, lane] if k + step == edge else near[c, k + step, lane] + far[c, edge, lane]
            )
            score = before + attach[h, c, lane] + subtree
            if score > best:
                best, best_c, best_k = score, c, k
    return best_c, best_k

"""The kernel for a padded batch in which every word has weights of its own, laid out as in LeftCornerCRF."""

import math

import numpy as np
import torch
from torch import Tensor

from induce._chart import weights as public
from induce._chart.bound import Bound
from induce._chart.conventions import LEFT, RIGHT
from induce._chart.cpu.lanes.arithmetic import DOUBLE, SINGLE
from induce._chart.cpu.lanes.layout import Sentences, Weights
from induce._chart.cpu.lanes.workload import Workload
from induce._chart.folding import FIRST, LONE, MORE, NONE, ROOT, WORD_WEIGHTS, fold, unfold
from induce._chart.grammar import on_exact_grid
from induce._compiling import compiled

_NO_SYMBOLS, _NO_PAIRS = np.zeros(0, np.uint64), np.zeros((0, 2))


def expectations(
    weights: public.Weights, sizes: Tensor, bound: Bound, megabytes: int
) -> tuple[Tensor, public.Weights]:
    """log Z [batch] and its gradient."""
    attach, decision, root, leaf, lengths = _arrays(weights, sizes)
    tables, shifts = _tables(attach, decision, root, leaf, lengths)
    order, workload = _workload(lengths, root.shape[1], bound, megabytes)
    result = workload.expect(tables, SINGLE if attach.dtype == np.float32 else DOUBLE, arcs=attach.size)
    shifts[order] += result.log_partition
    result.arcs.reshape(len(root), root.shape[1] ** 2)[:, :: root.shape[1] + 1] = 0
    decision, root, leaf = unfold(result.word_counts.astype(attach.dtype).reshape(*root.shape, WORD_WEIGHTS))
    counts = (result.arcs.reshape(attach.shape), decision, root.copy(), leaf.copy())
    return torch.from_numpy(shifts.astype(attach.dtype)), public.Weights(*map(torch.from_numpy, counts))


def best_heads(weights: public.Weights, sizes: Tensor, bound: Bound, megabytes: int) -> Tensor:
    """[batch, word] each word's head: its own position for the root, -1 for padding or where no tree fits."""
    *arrays, lengths = _arrays(weights, sizes)
    attach, decision, root, leaf = map(on_exact_grid, arrays)
    heads = _workload(lengths, root.shape[1], bound, megabytes)[1].decode(
        _tables(attach, decision, root, leaf, lengths)[0]
    )
    return torch.from_numpy(heads.reshape(root.shape))


def _arrays(weights: public.Weights, lengths: Tensor) -> list[np.ndarray]:
    attach, decision, root, *leaf = (
        np.ascontiguousarray(each.detach().numpy()) for each in weights.present()
    )
    return [attach, decision, root, *(leaf or [np.zeros_like(root)]), np.ascontiguousarray(lengths.numpy())]


def _tables(
    attach: np.ndarray, decision: np.ndarray, root: np.ndarray, leaf: np.ndarray, lengths: np.ndarray
) -> tuple[Weights, np.ndarray]:
    """The arcs are all in the bias. With what every tree has lost [batch]."""
    with np.errstate(invalid="ignore"):  # Padding may hold anything.
        words = fold(decision.astype(np.float64), root, leaf)
    arcs, shifts, n = np.zeros_like(attach), np.zeros(len(root)), root.shape[1]
    _normalize(attach, lengths, words, arcs, shifts, np.empty(n))
    return Weights(
        _NO_SYMBOLS,
        _NO_SYMBOLS,
        _NO_PAIRS,
        words.reshape(-1, WORD_WEIGHTS).astype(attach.dtype),
        np.zeros(n),
        arcs.ravel(),
    ), shifts


@compiled
def _normalize(
    attach: np.ndarray,
    lengths: np.ndarray,
    words: np.ndarray,
    arcs: np.ndarray,
    shifts: np.ndarray,
    incoming: np.ndarray,
) -> None:
    """Shifts log weights to at most 0: `words` in place, and `attach` into `arcs`."""
    for s in range(len(lengths)):
        n = lengths[s]
        for c in range(n):
            incoming[c] = words[s, c, ROOT]
        # Each dependent takes one FIRST or one MORE of its head, so the arc can carry any excess.
        for h in range(n):
            left, right = max(words[s, h, MORE + LEFT], 0.0), max(words[s, h, MORE + RIGHT], 0.0)
            for c in range(n):
                arc = attach[s, h, c] + (left if c < h else right)
                incoming[c] = arc if c != h and arc > incoming[c] else incoming[c]
        # Each word has one head or is the root.
        for c in range(n):
            incoming[c] = 0.0 if incoming[c] == -math.inf else incoming[c]
            words[s, c, ROOT] -= incoming[c]
            shifts[s] += incoming[c]
        for h in range(n):
            left, right = max(words[s, h, MORE + LEFT], 0.0), max(words[s, h, MORE + RIGHT], 0.0)
            for c in range(n):
                arcs[s, h, c] = attach[s, h, c] + (left if c < h else right) - incoming[c]
            arcs[s, h, h] = 0
            # Each side of a word takes one NONE or one FIRST, unless the word takes LONE for both.
            for side in range(2):
                excess = right if side else left
                taken = max(words[s, h, NONE + side], words[s, h, FIRST + side] - excess)
                taken = 0.0 if taken == -math.inf else taken
                taken = max(taken, words[s, h, LONE]) if side else taken
                words[s, h, MORE + side] -= excess
                words[s, h, FIRST + side] -= excess + taken
                words[s, h, NONE + side] -= taken
                words[s, h, LONE] -= taken
                shifts[s] += taken
        for h in range(n, words.shape[1]):
            for weight in range(WORD_WEIGHTS):
                words[s, h, weight] = 0


def _workload(lengths: np.ndarray, n: int, bound: Bound, megabytes: int) -> tuple[np.ndarray, Workload]:
    """The order of the sentences by length, and the sentences in it. Every word is a symbol of its own."""
    order, symbols = np.argsort(lengths, kind="stable"), np.arange(len(lengths) * n, dtype=np.int32)
    sentences = Sentences(
        symbols, order * n, lengths[order], np.ones(len(lengths)), order * n * n, order * n * n, n
    )
    return order, Workload(sentences, bound, torch.get_num_threads(), megabytes)

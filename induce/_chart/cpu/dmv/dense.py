"""The kernel for a padded batch in which every word has weights of its own, laid out as in LeftCornerCRF."""

import numpy as np
import torch
from torch import Tensor

from induce._chart.bound import Bound
from induce._chart.conventions import LEFT, RIGHT
from induce._chart.cpu.dmv.arithmetic import DOUBLE, SINGLE
from induce._chart.cpu.dmv.layout import Sentences, Weights
from induce._chart.cpu.dmv.workload import Workload
from induce._chart.folding import FIRST, LONE, MORE, NONE, ROOT, WORD_WEIGHTS, fold, unfold
from induce._chart.grammar import on_exact_grid
from induce._chart.weights import Weights as Given


def expectations(weights: Given, sizes: Tensor, bound: Bound, megabytes: int) -> tuple[Tensor, Given]:
    """log Z [batch] and its gradient."""
    attach, decision, root, leaf, lengths = _arrays(weights, sizes)
    dtype, (batch, n) = attach.dtype, root.shape
    arcs, words = _without_padding(attach, decision, root, leaf, lengths)
    shift = _normalize(arcs, words)
    order, workload = _workload(lengths, n, bound, megabytes)
    result = workload.expect(
        _tables(arcs, words), SINGLE if dtype == np.float32 else DOUBLE, shared_symbols=False
    )
    place = np.argsort(order)
    log_partition = (result.log_partition[place] + shift).astype(dtype)

    pairs, word_counts = result.pair_counts.reshape(batch, n, n, 2), result.word_counts.reshape(words.shape)
    arc_counts = pairs[..., RIGHT] + pairs[..., LEFT].swapaxes(1, 2)
    # What the floors alone could account for is an exact zero.
    for counts in (arc_counts, word_counts):
        counts[counts <= 2 * result.leak[place, None, None]] = 0
    d_decision, d_root, d_leaf = (counts.astype(dtype) for counts in unfold(word_counts))
    return torch.from_numpy(log_partition), Given(
        *map(torch.from_numpy, (np.ascontiguousarray(arc_counts, dtype), d_decision, d_root, d_leaf))
    )


def best_heads(weights: Given, sizes: Tensor, bound: Bound, megabytes: int) -> Tensor:
    """[batch, word] each word's head: its own position for the root, -1 for padding or where no tree fits."""
    *tables, lengths = _arrays(weights, sizes)
    attach, decision, root, leaf = map(on_exact_grid, tables)
    _, workload = _workload(lengths, root.shape[1], bound, megabytes)
    return torch.from_numpy(
        workload.decode(_tables(*_without_padding(attach, decision, root, leaf, lengths))).reshape(root.shape)
    )


def _arrays(weights: Given, lengths: Tensor) -> list[np.ndarray]:
    leaf = torch.zeros_like(weights.root) if weights.leaf is None else weights.leaf
    return [each.detach().contiguous().numpy() for each in (*weights[:3], leaf, lengths)]


def _without_padding(
    attach: np.ndarray, decision: np.ndarray, root: np.ndarray, leaf: np.ndarray, lengths: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Float64 arcs [batch, head, dependent] and folded words [batch, word, weight], whatever padding held."""
    n = root.shape[1]
    real = np.arange(n) < lengths[:, None]
    is_arc = real[:, :, None] & real[:, None, :] & ~np.eye(n, dtype=bool)
    with np.errstate(invalid="ignore"):
        words = fold(decision.astype(np.float64), root, leaf)
    return np.where(is_arc, attach, np.float64("-inf")), np.where(real[..., None], words, -np.inf)


def _normalize(arcs: np.ndarray, words: np.ndarray) -> np.ndarray:
    """Shifts log weights to at most 0, in place. Every tree loses the same amount: returns it [batch]."""
    is_right = np.triu(np.ones(arcs.shape[1:], dtype=bool))
    # Each dependent takes one FIRST or one MORE of its head, so the arc can carry any excess.
    excess = np.maximum(words[..., MORE : MORE + 2], 0)
    words[..., MORE : MORE + 2] -= excess
    words[..., FIRST : FIRST + 2] -= excess
    if excess.any():
        arcs += np.where(is_right, excess[..., RIGHT, None], excess[..., LEFT, None])
    # Each word has one head or is the root.
    incoming = _finite_or_zero(np.maximum(arcs.max(axis=1), words[..., ROOT]))
    arcs -= incoming[:, None, :]
    words[..., ROOT] -= incoming
    # Each side of a word takes one NONE or one FIRST, unless the word takes LONE for both.
    sides = _finite_or_zero(np.maximum(words[..., NONE : NONE + 2], words[..., FIRST : FIRST + 2]))
    sides[..., LEFT] += np.maximum(words[..., LONE] - sides.sum(axis=-1), 0)
    words[..., NONE : NONE + 2] -= sides
    words[..., FIRST : FIRST + 2] -= sides
    words[..., LONE] -= sides.sum(axis=-1)
    return incoming.sum(axis=1) + sides.sum(axis=(1, 2))


def _finite_or_zero(values: np.ndarray) -> np.ndarray:
    return np.where(values == -np.inf, 0, values)


def _workload(lengths: np.ndarray, n: int, bound: Bound, megabytes: int) -> tuple[np.ndarray, Workload]:
    """The order of the sentences by length, and the sentences in it. Every word is a symbol of its own."""
    order = np.argsort(lengths, kind="stable")
    symbols = np.arange(len(lengths) * n, dtype=np.int32)
    sentences = Sentences(
        symbols, order * n, lengths[order].astype(np.int64), np.ones(len(lengths)), order, order
    )
    return order, Workload(sentences, bound, torch.get_num_threads(), megabytes)


def _tables(arcs: np.ndarray, words: np.ndarray) -> Weights:
    batch, n, _ = arcs.shape
    symbols = np.arange(batch * n, dtype=np.uint64)
    pairs = np.stack([arcs.swapaxes(1, 2), arcs], axis=-1).reshape(-1, 2)
    return Weights(symbols * n, symbols % n, pairs, words.reshape(-1, WORD_WEIGHTS), np.zeros(n), np.zeros(0))

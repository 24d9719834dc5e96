"""Runs the kernels over many sentences: in chunks, on threads, and in as wide an arithmetic as each needs."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np

from induce._chart.bound import Bound
from induce._chart.cpu.dmv.arithmetic import ALONE, BEST, BEST_ALONE, DOUBLE, LOGARITHMIC, SINGLE, Arithmetic
from induce._chart.cpu.dmv.counting import Expectations, count_sentences
from induce._chart.cpu.dmv.gathering import empty_block
from induce._chart.cpu.dmv.layout import Sentences, Weights, cells_needed
from induce._chart.cpu.dmv.viterbi import decode_sentences
from induce._chart.devices import work_of
from induce._chart.items import item_table
from induce._chart.memory import MEGABYTE, refusal
from induce._corpus.corpus import runs

_WIDER = {SINGLE: DOUBLE, DOUBLE: LOGARITHMIC, ALONE: LOGARITHMIC}
_WORK_PER_CHUNK = 1_500_000  # in units of work_of: enough to be worth waking a thread for
_MOST_CHUNKS = 64
_NO_ARCS = np.zeros(0)


class Workload:
    """Sentences cut into chunks of equal work.

    The cuts depend on the sentences alone and the chunks' counts are added in order, so the result is the
    same, bit for bit, on any number of threads.
    """

    def __init__(self, sentences: Sentences, bound: Bound, threads: int, megabytes: float = 1024) -> None:
        """`megabytes` is the memory that each thread's block may take."""
        self.sentences, self.bound, self.threads, self.megabytes = sentences, bound, threads, megabytes
        self.longest = int(sentences.lengths.max(initial=1))
        self.items = item_table(bound.for_length(self.longest))
        self._bias: tuple[np.ndarray, Arithmetic, np.ndarray] | None = None
        work = np.cumsum(work_of(sentences.lengths))
        total = work[-1] if len(work) else 0
        chunks = int(np.clip(total // _WORK_PER_CHUNK, 1, _MOST_CHUNKS))
        cuts = np.searchsorted(work, total * np.arange(chunks) / chunks) // SINGLE.lanes * SINGLE.lanes
        self.chunks = list(pairwise(np.unique([*cuts, len(work)]).tolist()))

    def expect(
        self,
        weights: Weights,
        arithmetic: Arithmetic,
        scale: float = 1.0,
        *,
        shared_symbols: bool,
        arcs: np.ndarray = _NO_ARCS,
    ) -> Expectations:
        """log Z of each sentence and the summed expected counts, from log `weights` of at most about 0.

        Without `shared_symbols` no two sentences use the same weight, so threads can write to one table.
        If there are `arcs`, which must be zeros, they get the arcs' probabilities, and nothing is counted.
        """
        lengths = self.sentences.lengths
        self._check_budget(2)
        if arithmetic.lanes > 1 and self._is_over_budget(self.longest, arithmetic, 2):
            shapes = (lengths.shape, lengths.shape, weights.pairs.shape, weights.words.shape)
            result = Expectations._make([*map(np.zeros, shapes), arcs])
            is_long = self._is_over_budget(lengths, arithmetic, 2)
            rest = [(~is_long, arithmetic), (is_long, ALONE)]
        else:
            result = self._count(weights, arithmetic, scale, len(self.chunks) if shared_symbols else 1, arcs)
            rest = [(np.isnan(result.log_partition), _WIDER[arithmetic])] if arithmetic in _WIDER else []

        for chosen, other in rest:
            if chosen.any():
                workload, bias = self._select(chosen, weights.bias)
                part = workload.expect(
                    weights._replace(bias=bias), other, scale, shared_symbols=shared_symbols, arcs=arcs
                )
                result.log_partition[chosen], result.leak[chosen] = part.log_partition, part.leak
                result.pair_counts[...] += part.pair_counts
                result.word_counts[...] += part.word_counts
        return result

    def decode(self, weights: Weights) -> np.ndarray:
        """[tokens] each word's head in the best tree: its own position for the root, -1 if no tree fits."""
        heads = np.full(len(self.sentences.symbols), -1, dtype=np.int64)
        self._check_budget(1)
        is_long = self._is_over_budget(self.sentences.lengths, BEST, 1)
        if not is_long.any():
            self._decode(weights, BEST, heads)
        for chosen, arithmetic in ((~is_long, BEST), (is_long, BEST_ALONE)) if is_long.any() else ():
            if chosen.any():
                workload, bias = self._select(chosen, weights.bias)
                workload._decode(weights._replace(bias=bias), arithmetic, heads)
        return heads

    def _decode(self, weights: Weights, arithmetic: Arithmetic, heads: np.ndarray) -> None:
        encoded = self._encode(weights, arithmetic)

        def work(chunks: Iterator[int]) -> None:
            memory = arithmetic.allocate(cells_needed(len(self.items), self.longest))
            block = empty_block(self.longest, arithmetic.lanes)
            for chunk in chunks:
                decode_sentences(
                    self.sentences, *self.chunks[chunk], encoded, self.items, memory, block, heads
                )

        self._share_out(work)

    def _count(
        self, weights: Weights, arithmetic: Arithmetic, scale: float, tables: int, arcs: np.ndarray
    ) -> Expectations:
        log_partition, leak = np.empty((2, len(self.sentences.lengths)))
        pair_counts, word_counts = (
            np.zeros((tables, *each.shape)) for each in (weights.pairs, weights.words)
        )
        encoded = self._encode(weights, arithmetic)

        def work(chunks: Iterator[int]) -> None:
            memory = arithmetic.allocate(2 * cells_needed(len(self.items), self.longest))
            block = empty_block(self.longest, arithmetic.lanes)
            for chunk in chunks:
                table = chunk % tables
                result = Expectations(log_partition, leak, pair_counts[table], word_counts[table], arcs)
                count_sentences(
                    self.sentences, *self.chunks[chunk], encoded, scale, self.items, memory, block, result
                )

        self._share_out(work)
        return Expectations(log_partition, leak, _add_up(pair_counts), _add_up(word_counts), arcs)

    def _encode(self, weights: Weights, arithmetic: Arithmetic) -> Weights:
        # The bias is large, and the same from one call to the next.
        if self._bias is None or self._bias[0] is not weights.bias or self._bias[1] != arithmetic:
            self._bias = (weights.bias, arithmetic, arithmetic.encode(weights.bias))
        pairs, words, distance = map(arithmetic.encode, weights[2:5])
        return Weights(weights.rows, weights.columns, pairs, words, distance, self._bias[2])

    def _is_over_budget(self, lengths: Any, arithmetic: Arithmetic, charts: int) -> Any:
        return (
            charts * cells_needed(len(self.items), lengths) * arithmetic.cell.itemsize
            > self.megabytes * MEGABYTE
        )

    def _check_budget(self, charts: int) -> None:
        if self._is_over_budget(self.longest, ALONE, charts):
            raise refusal(
                self.longest,
                charts * cells_needed(len(self.items), self.longest) * ALONE.cell.itemsize,
                self.megabytes,
            )

    def _select(self, chosen: np.ndarray, bias: np.ndarray) -> tuple["Workload", np.ndarray]:
        """With their own part of the bias, so that a few sentences do not cost encoding all of it."""
        sentences = Sentences(self.sentences.symbols, *(each[chosen] for each in self.sentences[1:]))
        if len(bias):
            sizes = sentences.lengths**2
            bias = bias[runs(sentences.bias_starts, sizes)]
            sentences = sentences._replace(bias_starts=np.cumsum(sizes) - sizes)
        return Workload(sentences, self.bound, self.threads, self.megabytes), bias

    def _share_out(self, work: Callable[[Iterator[int]], None]) -> None:
        """Each thread, this one included, takes the next chunk from one iterator until none is left."""
        chunks = iter(range(len(self.chunks))[::-1])
        extra_threads = min(self.threads, len(self.chunks)) - 1
        futures = [_pool(self.threads - 1, os.getpid()).submit(work, chunks) for _ in range(extra_threads)]
        work(chunks)
        for future in futures:
            future.result()


def _add_up(tables: np.ndarray) -> np.ndarray:
    return tables[0] if len(tables) == 1 else tables.sum(axis=0)


@cache
def _pool(threads: int, _process: int) -> ThreadPoolExecutor:
    """Keyed by process, because a forked child inherits the pool but not its threads."""
    return ThreadPoolExecutor(threads, thread_name_prefix="induce-chart")

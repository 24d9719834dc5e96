"""Runs the kernels over many sentences: in chunks, on threads, and in as wide an arithmetic as each needs."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import pairwise

import numpy as np

from induce._chart.bound import Bound
from induce._chart.fused.arithmetic import BEST, DOUBLE, LOGARITHMIC, SINGLE, Arithmetic
from induce._chart.fused.counting import Expectations, count_sentences
from induce._chart.fused.gathering import empty_block
from induce._chart.fused.layout import Sentences, Weights, cells_needed
from induce._chart.fused.viterbi import decode_sentences
from induce._chart.items import item_table

_WIDER = {SINGLE: DOUBLE, DOUBLE: LOGARITHMIC}
_WORK_PER_CHUNK = 1_500_000  # in units of _work: enough to be worth waking a thread for
_MOST_CHUNKS = 64


class Workload:
    """Sentences cut into chunks of equal work.

    The cuts depend on the sentences alone and the chunks' counts are added in order, so the result is the
    same, bit for bit, on any number of threads.
    """

    def __init__(self, sentences: Sentences, bound: Bound, threads: int) -> None:
        self.sentences, self.bound, self.threads = sentences, bound, threads
        self.longest = int(sentences.lengths.max(initial=1))
        self.items = item_table(bound.for_length(self.longest))
        work = np.cumsum(_work(sentences.lengths))
        total = work[-1] if len(work) else 0
        chunks = int(np.clip(total // _WORK_PER_CHUNK, 1, _MOST_CHUNKS))
        cuts = np.searchsorted(work, total * np.arange(chunks) / chunks) // SINGLE.lanes * SINGLE.lanes
        self.chunks = list(pairwise(np.unique([*cuts, len(work)]).tolist()))

    def expect(
        self, weights: Weights, arithmetic: Arithmetic, scale: float = 1.0, *, shared_symbols: bool
    ) -> Expectations:
        """log Z of each sentence and the summed expected counts, from log `weights` of at most about 0.

        Without `shared_symbols` no two sentences use the same weight, so threads can write to one table.
        """
        count, tables = len(self.sentences.lengths), len(self.chunks) if shared_symbols else 1
        log_partition, leak = np.empty(count), np.empty(count)
        pair_counts, word_counts = (
            np.zeros((tables, *table.shape)) for table in (weights.pairs, weights.words)
        )
        encoded = _encode(weights, arithmetic)

        def work(chunks: Iterator[int]) -> None:
            memory = arithmetic.allocate(2 * cells_needed(len(self.items), self.longest))
            block = empty_block(self.longest, arithmetic.lanes)
            for chunk in chunks:
                table = chunk % tables
                result = Expectations(log_partition, leak, pair_counts[table], word_counts[table])
                count_sentences(
                    self.sentences, *self.chunks[chunk], encoded, scale, self.items, memory, block, result
                )

        self._share_out(work)
        result = Expectations(log_partition, leak, _add_up(pair_counts), _add_up(word_counts))
        doubtful = np.isnan(log_partition).nonzero()[0]
        if len(doubtful) and arithmetic in _WIDER:
            again = Workload(self._select(doubtful), self.bound, self.threads)
            wider = again.expect(weights, _WIDER[arithmetic], scale, shared_symbols=shared_symbols)
            log_partition[doubtful], leak[doubtful] = wider.log_partition, wider.leak
            result.pair_counts[...] += wider.pair_counts
            result.word_counts[...] += wider.word_counts
        return result

    def decode(self, weights: Weights) -> np.ndarray:
        """[tokens] each word's head in the best tree: its own position for the root, -1 if no tree fits."""
        heads = np.full(len(self.sentences.symbols), -1, dtype=np.int64)
        encoded = _encode(weights, BEST)

        def work(chunks: Iterator[int]) -> None:
            memory = BEST.allocate(cells_needed(len(self.items), self.longest))
            block = empty_block(self.longest, BEST.lanes)
            for chunk in chunks:
                decode_sentences(
                    self.sentences, *self.chunks[chunk], encoded, self.items, memory, block, heads
                )

        self._share_out(work)
        return heads

    def _select(self, chosen: np.ndarray) -> Sentences:
        symbols, starts, lengths, copies = self.sentences
        return Sentences(symbols, starts[chosen], lengths[chosen], copies[chosen])

    def _share_out(self, work: Callable[[Iterator[int]], None]) -> None:
        """Each thread, this one included, takes the next chunk from one iterator until none is left."""
        chunks = iter(range(len(self.chunks))[::-1])
        extra_threads = min(self.threads, len(self.chunks)) - 1
        futures = [_pool(self.threads - 1, os.getpid()).submit(work, chunks) for _ in range(extra_threads)]
        work(chunks)
        for future in futures:
            future.result()


def _work(lengths: np.ndarray) -> np.ndarray:
    """Roughly the kernel's time for sentences of these lengths."""
    return lengths**2 * (lengths + 40)


def _encode(weights: Weights, arithmetic: Arithmetic) -> Weights:
    return Weights(weights.rows, weights.columns, *map(arithmetic.encode, weights[2:]))


def _add_up(tables: np.ndarray) -> np.ndarray:
    return tables[0] if len(tables) == 1 else tables.sum(axis=0)


@cache
def _pool(threads: int, _process: int) -> ThreadPoolExecutor:
    """Keyed by process, because a forked child inherits the pool but not its threads."""
    return ThreadPoolExecutor(threads, thread_name_prefix="induce-chart")

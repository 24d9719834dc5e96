"""The fused engine. Over a corpus, the kernel gathers weights straight from the grammar's tables."""

from dataclasses import dataclass
from hashlib import blake2b

import numpy as np

from induce._chart.conventions import LEFT, RIGHT
from induce._chart.cpu.dmv.arithmetic import DOUBLE, SINGLE
from induce._chart.cpu.dmv.layout import Sentences, Weights
from induce._chart.cpu.dmv.workload import Workload
from induce._chart.folding import WORD_WEIGHTS, fold, unfold
from induce._chart.grammar import ROLES, Constrained, CorpusChart, Grammar, on_exact_grid
from induce._corpus.corpus import runs


@dataclass(frozen=True)
class FusedEngine:
    threads: int
    megabytes: float = 1024  # for each thread
    is_double: bool = False  # whether training starts in float64
    name, device = "fused", "cpu"

    def chart(self, sentences: Constrained) -> CorpusChart:
        if sentences.successors is None:
            return FusedChart(sentences, self)
        from induce._chart.cpu.automata.chart import AutomataChart

        return AutomataChart(sentences, self.threads, self.megabytes)


class FusedChart:
    """A symbol is a tag in a role. Sentences with the same symbols are computed once."""

    def __init__(self, sentences: Constrained, engine: FusedEngine) -> None:
        self._sentences, self._engine = sentences, engine
        self._corpus, self._distance = sentences.corpus, sentences.distance
        self._bias = np.zeros(0) if sentences.bias is None else sentences.bias
        tag_count = len(self._corpus.tag_names)
        codes = self._corpus.tags * ROLES + sentences.roles
        occurs = np.bincount(codes, minlength=1) > 0
        self._tags, self._roles = np.divmod(occurs.nonzero()[0], ROLES)  # [symbols]
        self._rows, self._columns = (self._tags * tag_count).astype(np.uint64), self._tags.astype(np.uint64)
        self._word_cells = (self._tags[:, None] * WORD_WEIGHTS + np.arange(WORD_WEIGHTS)).ravel()
        symbols = (np.cumsum(occurs, dtype=np.int32) - 1)[codes]
        distinct, self._original = _distinct(symbols, sentences)
        self._workload = Workload(distinct, sentences.bound, engine.threads, engine.megabytes)
        self.distinct_lengths = distinct.lengths

    def expect(self, grammar: Grammar, among: np.ndarray | None = None) -> tuple[np.ndarray, Grammar]:
        if among is not None:
            return self._engine.chart(self._sentences.select(among)).expect(grammar)
        tags = len(grammar.root)
        # A word costs a normalized grammar about 1 / tags, so this scale keeps items near 1.
        result = self._workload.expect(
            self._tables(grammar, self._distance, self._bias),
            DOUBLE if self._engine.is_double else SINGLE,
            tags,
            shared_symbols=True,
        )
        pairs = result.pair_counts.reshape(tags, tags, 2)
        attach = np.stack([pairs[..., LEFT].T, pairs[..., RIGHT]], axis=1)
        words = np.bincount(self._word_cells, result.word_counts.ravel(), tags * WORD_WEIGHTS)
        decision, root, _ = unfold(words.reshape(tags, WORD_WEIGHTS))
        return result.log_partition[self._original], Grammar(attach, decision, root)

    def marginals(self, grammar: Grammar) -> tuple[np.ndarray, np.ndarray]:
        sizes, tables = self._corpus.lengths**2, self._tables(grammar, self._distance, self._bias)
        arcs = np.zeros(sizes.sum())
        result = self._workload.expect(tables, DOUBLE, len(grammar.root), shared_symbols=False, arcs=arcs)
        starts, originals = self._sentences.bias_starts, self._workload.sentences.arc_starts[self._original]
        copies = starts != originals
        arcs[runs(starts[copies], sizes[copies])] = arcs[runs(originals[copies], sizes[copies])]
        return result.log_partition[self._original], arcs

    def best_heads(self, grammar: Grammar) -> np.ndarray:
        tables = self._tables(
            Grammar(*map(on_exact_grid, grammar)), *map(on_exact_grid, (self._distance, self._bias))
        )
        moved = self._workload.sentences.starts[self._original] - self._corpus.offsets[:-1]
        heads = self._workload.decode(tables)
        return heads[np.arange(len(heads)) + np.repeat(moved, self._corpus.lengths)]

    def _tables(self, grammar: Grammar, distance: np.ndarray, bias: np.ndarray) -> Weights:
        pairs = np.empty((len(grammar.root), len(grammar.root), 2))
        pairs[..., LEFT], pairs[..., RIGHT] = grammar.attach[:, LEFT].T, grammar.attach[:, RIGHT]
        words = fold(*grammar.by_word(self._tags, self._roles))
        return Weights(self._rows, self._columns, pairs.reshape(-1, 2), words, distance, bias)


def _distinct(symbols: np.ndarray, sentences: Constrained) -> tuple[Sentences, np.ndarray]:
    """The distinct sentences, shortest first, and which of them each of the given sentences is."""
    offsets, lengths, bias_starts = sentences.corpus.offsets, sentences.corpus.lengths, sentences.bias_starts
    original, kept, count = np.empty(len(lengths), np.int64), [np.empty(0, np.int64)], 0
    for length in np.unique(lengths):
        members = (lengths == length).nonzero()[0]
        rows = symbols[offsets[members, None] + np.arange(length)]
        if sentences.bias is not None:
            # A digest stands in for each square, since copies of them all could take gigabytes.
            squares = (sentences.bias[start : start + length**2] for start in bias_starts[members].tolist())
            digests = b"".join(blake2b(square.tobytes(), digest_size=16).digest() for square in squares)
            rows = np.hstack([rows, np.frombuffer(digests, np.int32).reshape(len(rows), -1)])
        keys = rows.view(f"V{rows[0].nbytes}")[:, 0]
        _, first, which = np.unique(keys, return_index=True, return_inverse=True)
        original[members] = count + which
        kept.append(members[first])
        count += len(first)
    chosen = np.concatenate(kept)
    copies = np.bincount(original, minlength=count).astype(np.float64)
    return Sentences(symbols, offsets[chosen], lengths[chosen], copies, *[bias_starts[chosen]] * 2), original

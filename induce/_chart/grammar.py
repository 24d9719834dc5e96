"""A grammar over tags, and sentences with their constraints: what a chart over a whole corpus takes."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Protocol, Self

import numpy as np

from induce._chart.bound import Bound
from induce._chart.conventions import GO, GRID
from induce._corpus.corpus import Corpus, runs

# A word's role is a set of these bits.
NOT_ROOT, NOT_HEAD, NOT_LEAF = 1, 2, 4
ROLES = 8

_CELLS_PER_BATCH = 2**18


class Grammar(NamedTuple):
    """Log weights by tag, or anything laid out like them, such as their expected counts."""

    attach: np.ndarray  # [head, side, state, dependent]; the DMV's has no state
    decision: np.ndarray  # [tag, side, state, action]; the DMV's state is whether it has a child
    root: np.ndarray  # [tag]

    @classmethod
    def of_ones(cls, tags: int) -> "Grammar":
        """The DMV under which every tree weighs 1."""
        return cls(np.zeros((tags, 2, tags)), np.zeros((tags, 2, 2, 2)), np.zeros(tags))

    def by_word(self, tags: np.ndarray, roles: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The decision, root and leaf weights of words with these tags and roles."""
        decision = self.decision[tags]
        decision[roles & NOT_HEAD > 0, ..., GO] = -np.inf
        root = np.where(roles & NOT_ROOT, -np.inf, self.root[tags])
        return decision, root, np.where(roles & NOT_LEAF, -np.inf, 0.0)


def on_exact_grid(log_weights: np.ndarray) -> np.ndarray:
    """Rounded to multiples of 2⁻³², whose sums in float64 are exact in any order."""
    return np.round(log_weights.astype(np.float64) * GRID) / GRID


class Batch(NamedTuple):
    """Padded log weights, laid out as in LeftCornerCRF."""

    attach: np.ndarray  # [batch, head, dependent]
    decision: np.ndarray  # [batch, word, side, has_child, action]
    root: np.ndarray  # [batch, word]
    leaf: np.ndarray  # [batch, word]
    lengths: np.ndarray  # [batch]


@dataclass(frozen=True, eq=False)
class Constrained:
    """Sentences, and everything besides the grammar that weighs their trees."""

    corpus: Corpus
    roles: np.ndarray  # uint8 [tokens]
    distance: np.ndarray  # [longest sentence], the log weight of an arc of each length
    bound: Bound
    # Log weights: each sentence's [head × dependent] in turn, with the root's on the diagonal.
    bias: np.ndarray | None = None
    # [state, dependent's tag] the next state of a head's automaton, which starts in 0. None for the DMV's.
    successors: np.ndarray | None = None

    @cached_property
    def bias_starts(self) -> np.ndarray:
        """[sentences]"""
        sizes = self.corpus.lengths**2
        return np.cumsum(sizes) - sizes

    @classmethod
    def free(cls, corpus: Corpus) -> Self:
        """The sentences with no constraint at all."""
        longest = corpus.lengths.max(initial=1)
        return cls(corpus, np.zeros(len(corpus.tags), np.uint8), np.zeros(longest), Bound())

    def select(self, sentences: np.ndarray) -> Self:
        roles = self.roles[self.corpus.tokens_of(sentences)]
        corpus, bias = self.corpus.select(sentences), self.bias
        if bias is not None:
            bias = bias[runs(self.bias_starts[sentences], corpus.lengths**2)]
        return replace(self, corpus=corpus, roles=roles, bias=bias)

    def by_length(self, most_cells: int | None = _CELLS_PER_BATCH) -> Iterator[np.ndarray]:
        """The indices of the sentences, in batches of similar length with about `most_cells` arcs at most."""
        lengths = self.corpus.lengths
        order = np.argsort(lengths, kind="stable")
        lengths, start = lengths[order], 0
        while start < len(order):
            longest = lengths[start] * 5 // 4
            end = np.searchsorted(lengths, longest, "right")
            if most_cells is not None:
                end = min(end, start + 1 + most_cells // longest**2)
            yield order[start:end]
            start = int(end)

    def padded_tokens(self, sentences: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Token indices [batch, word], with a short sentence's last one repeated, and lengths [batch]."""
        starts = self.corpus.offsets[sentences]
        lengths = self.corpus.offsets[sentences + 1] - starts
        return starts[:, None] + np.minimum(np.arange(lengths.max()), lengths[:, None] - 1), lengths

    def batch(self, grammar: Grammar, sentences: np.ndarray) -> Batch:
        tokens, lengths = self.padded_tokens(sentences)
        tags, places = self.corpus.tags[tokens], np.arange(tokens.shape[1])
        offset = places - places[:, None]  # [head, dependent]
        attach = grammar.attach[tags[:, :, None], (offset > 0).astype(int), tags[:, None, :]]
        decision, root, leaf = grammar.by_word(tags, self.roles[tokens])
        attach += self.distance[abs(offset)]
        if self.bias is not None:
            bias = self.padded_bias(sentences)
            attach, root = attach + bias, root + bias.diagonal(axis1=1, axis2=2)
        return Batch(attach, decision, root, leaf, lengths)

    def place_squares(self, flat: np.ndarray, sentences: np.ndarray, padded: np.ndarray) -> None:
        """Copies these sentences' [batch, head, dependent] into an array laid out like `bias`."""
        lengths = self.corpus.offsets[sentences + 1] - self.corpus.offsets[sentences]
        real = np.arange(padded.shape[1]) < lengths[:, None]
        flat[runs(self.bias_starts[sentences], lengths**2)] = padded[real[:, :, None] & real[:, None, :]]

    def padded_bias(self, sentences: np.ndarray) -> np.ndarray:
        """[batch, head, dependent]"""
        assert self.bias is not None
        tokens, lengths = self.padded_tokens(sentences)
        places = tokens - tokens[:, :1]
        rows = self.bias_starts[sentences, None] + places * lengths[:, None]
        return self.bias[rows[:, :, None] + places[:, None, :]]


class CorpusChart(Protocol):
    """The chart over fixed sentences, prepared once and then run with one grammar after another."""

    def expect(self, grammar: Grammar) -> tuple[np.ndarray, Grammar]:
        """log Z [sentences], and the expected counts summed over them."""

    def marginals(self, grammar: Grammar) -> tuple[np.ndarray, np.ndarray]:
        """log Z [sentences], and each arc's probability, laid out like `Constrained.bias`."""

    def best_heads(self, grammar: Grammar) -> np.ndarray:
        """[tokens] each word's head from 0: its own position for the root, and -1 where no tree fits."""

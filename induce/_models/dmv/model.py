"""A trained DMV: three tables of log probabilities over tags."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, pairwise, repeat
from typing import Any

import numpy as np

from induce._chart.decoding import highest_scoring_heads
from induce._chart.engines import Engine
from induce._chart.grammar import Constrained, Grammar
from induce._corpus.corpus import Corpus
from induce._corpus.words import Words
from induce._models.protocol import Decoder, Posterior, Sample, Saved
from induce._models.sampling import sample_tree


@dataclass(frozen=True, eq=False)
class Dmv:
    tag_names: tuple[str, ...]
    grammar: Grammar
    family = "dmv"
    supervised = False

    def parse(self, sentences: Sequence[Words], decoder: Decoder, engine: Engine) -> list[list[int]]:
        data = Constrained.free(self._corpus(sentences))
        if decoder == "viterbi":
            heads = engine.chart(data).best_heads(self._open_grammar)
        else:
            heads = highest_scoring_heads(
                data.corpus, engine.chart(data).marginals(self._open_grammar)[1], engine
            )
        return _as_trees(heads, data.corpus)

    def posteriors(self, sentences: Sequence[Words], engine: Engine) -> list[Posterior]:
        data = Constrained.free(self._corpus(sentences))
        totals, arcs = engine.chart(data).marginals(self._open_grammar)
        squares = zip(totals.tolist(), data.bias_starts, data.corpus.lengths, strict=True)
        return [Posterior(total, arcs[start : start + n * n].reshape(n, n)) for total, start, n in squares]

    def sample(self, random: np.random.Generator, max_length: int) -> Sample | None:
        attach, decision, root = map(np.exp, self.grammar)

        def next_dependent(head: int, side: int, earlier: Sequence[int]) -> int | None:
            stops = random.random() < decision[head, side, int(bool(earlier)), 0]
            return None if stops else random.choice(len(root), p=attach[head, side])

        return sample_tree(random.choice(len(root), p=root), next_dependent, self.tag_names, max_length)

    def probabilities(self) -> dict[str, Any]:
        attach, decision, root = map(np.exp, self.grammar)
        return {"tags": list(self.tag_names), "attach": attach, "stop": decision[..., 0], "root": root}

    def saved(self) -> Saved:
        return Saved({"tags": list(self.tag_names)}, self.grammar._asdict())

    def _corpus(self, sentences: Sequence[Words]) -> Corpus:
        ids, unseen = {name: index for index, name in enumerate(self.tag_names)}, len(self.tag_names)
        names = chain.from_iterable(words.tags for words in sentences)
        tags = np.fromiter(map(ids.get, names, repeat(unseen)), np.int32)
        return Corpus((*self.tag_names, ""), tags, np.cumsum([0, *(len(words.tags) for words in sentences)]))

    @cached_property
    def _open_grammar(self) -> Grammar:
        """With one more tag, the mean of the others, for those that training never saw."""
        attach, decision, root = self.grammar
        return Grammar(_with_mean(_with_mean(attach, 0), 2), _with_mean(decision, 0), _with_mean(root, 0))


def restore(saved: Saved) -> Dmv:
    tag_names, grammar = saved.description["tags"], Grammar(**saved.arrays)
    are_names = isinstance(tag_names, list) and all(isinstance(name, str) for name in tag_names)
    if not are_names or len(set(tag_names)) < len(tag_names):
        raise ValueError("its tags are not a list of distinct names")
    tags = len(tag_names)
    if [table.shape for table in grammar] != [(tags, 2, tags), (tags, 2, 2, 2), (tags,)]:
        raise ValueError(f"its tables are not those of {tags} tags")
    if not all(np.isfinite(table).all() for table in grammar):
        raise ValueError("its weights are not all finite")
    return Dmv(tuple(tag_names), grammar)


def _with_mean(log_table: np.ndarray, axis: int) -> np.ndarray:
    mean = np.logaddexp.reduce(log_table, axis, keepdims=True) - np.log(log_table.shape[axis])
    return np.concatenate([log_table, mean], axis)


def _as_trees(heads: np.ndarray, corpus: Corpus) -> list[list[int]]:
    """From the chart's heads [tokens] to CoNLL-U's numbering."""
    places = np.arange(len(heads)) - np.repeat(corpus.offsets[:-1], corpus.lengths)
    numbers = np.where(heads == places, 0, heads + 1).tolist()
    return [numbers[start:end] for start, end in pairwise(corpus.offsets.tolist())]

"""The likelihood of whole and partial trees, and a pass of training on it."""

from collections.abc import Sequence

import numpy as np

from induce._chart.decoding import arc_marginals, highest_scoring_heads
from induce._chart.engines import Engine
from induce._corpus.corpus import Corpus, given_heads, runs
from induce._corpus.words import Words
from induce._linear.weights import AdaGrad, scores
from induce._models.arc_crf.features import ArcFeatures, in_chunks
from induce._models.arc_crf.model import Guide
from induce._priors.order.beliefs import WordOrder

_LEAST_STEPS_IN_A_PASS, _LARGEST_BATCH = 100, 16


class Lesson:
    """`heads` [words] count from 0 in each sentence. A root is its own head, and -1 is unknown."""

    def __init__(self, features: ArcFeatures, heads: np.ndarray, engine: Engine) -> None:
        self._features, self._engine, corpus = features, engine, features.corpus
        self.lengths, self._starts = corpus.lengths, np.cumsum(corpus.lengths**2) - corpus.lengths**2
        # Of arcs that cross, as many stay as a projective tree can hold. The others' heads count as unknown.
        is_given = (~corpus.contradicting(heads)) & (heads >= 0)[corpus.pairs()[1]]
        fits = highest_scoring_heads(corpus, is_given.astype(np.float32), engine) == heads
        self.crossing_arcs = int((~fits & (heads >= 0)).sum())
        self._is_excluded = corpus.contradicting(np.where(fits, heads, -1))

    def learn(self, batch: np.ndarray, optimizer: AdaGrad) -> float:
        """One step on these sentences. Returns their negative log-likelihood before it."""
        lengths = self.lengths[batch]
        arcs = runs(self._starts[batch], lengths**2)
        features = self._features.of(arcs)
        total = scores(optimizer.table, features)[:, 0] + self._features.offsets[arcs]
        losses, slopes = partial_tree_loss(lengths, total, self._is_excluded[arcs], self._engine)
        optimizer.step(features, slopes[:, None])
        return float(losses.sum())


def lessons_of(
    trees: Sequence[Words], guide: Guide, order: WordOrder, engine: Engine, borrows: bool, owner: str = ""
) -> list[Lesson]:
    lessons = []
    for chunk in in_chunks(trees):
        corpus, heads = Corpus.with_own_tags(chunk), given_heads(chunk)
        assert heads is not None
        features = ArcFeatures(corpus, order, guide.arc_probabilities(chunk, engine), borrows, owner)
        lessons.append(Lesson(features, heads, engine))
    return lessons


def take_pass(lessons: Sequence[Lesson], optimizer: AdaGrad, random: np.random.Generator) -> float:
    """Once over their sentences, with the lessons interleaved."""
    sentences = sum(len(lesson.lengths) for lesson in lessons)
    size = min(max(sentences // _LEAST_STEPS_IN_A_PASS, 1), _LARGEST_BATCH)
    batches = [
        (lesson, batch)
        for lesson in lessons
        for batch in np.array_split(
            random.permutation(len(lesson.lengths)), max(len(lesson.lengths) // size, 1)
        )
    ]
    return sum(batches[at][0].learn(batches[at][1], optimizer) for at in random.permutation(len(batches)))


def partial_tree_loss(
    lengths: np.ndarray, scores: np.ndarray, is_excluded: np.ndarray, engine: Engine
) -> tuple[np.ndarray, np.ndarray]:
    """−log P [sentences] of the trees that have no excluded arc, and its slopes by the scores [arcs]."""
    offsets = np.cumsum([0, *lengths, *lengths])
    twice = Corpus(("",), np.zeros(offsets[-1], np.int32), offsets)
    totals, arcs = arc_marginals(
        twice, np.concatenate([scores, np.where(is_excluded, -np.inf, scores)]), engine
    )
    return np.subtract(*np.split(totals, 2)), np.subtract(*np.split(arcs, 2))

"""A trained arc model."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from induce._chart.decoding import arc_marginals, highest_scoring_heads
from induce._chart.engines import Engine
from induce._chart.grammar import Constrained
from induce._corpus.corpus import Corpus, given_heads
from induce._corpus.words import Words
from induce._linear.weights import checked_table
from induce._models.arc_crf.features import ArcFeatures, in_chunks
from induce._models.ensemble.model import Ensemble
from induce._models.families import GUIDES, family
from induce._models.grammars.model import HeadGrammar, as_posteriors
from induce._models.protocol import Decoder, Posterior, Saved, part_of, prefixed
from induce._priors.order.beliefs import WordOrder
from induce._settings import Settings, restored

Guide = HeadGrammar | Ensemble
# Training fits its own trees better than new ones, so unsoftened scores would be too sure.
_SOFTENING = 0.64


class Description(Settings):
    tags: tuple[str, ...]
    word_order: WordOrder
    borrows: bool
    needs: tuple[str, ...]
    known_trees: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class ArcCRF:
    guide: Guide
    weights: np.ndarray
    description: Description

    family = "arc_crf"
    supervised = True

    @property
    def tag_names(self) -> tuple[str, ...]:
        return self.description.tags

    @property
    def needs(self) -> set[str]:
        return self.guide.needs | set(self.description.needs)

    @property
    def known_trees(self) -> frozenset[str]:
        return frozenset(self.description.known_trees)

    def parse(self, sentences: Sequence[Words], decoder: Decoder, engine: Engine) -> list[list[int]]:
        trees = []
        for corpus, scores in self._scores(sentences, engine):
            worth = arc_marginals(corpus, scores, engine)[1] if decoder == "mbr" else scores
            trees += corpus.as_trees(highest_scoring_heads(corpus, worth, engine))
        return trees

    def posteriors(self, sentences: Sequence[Words], engine: Engine) -> list[Posterior]:
        return [
            posterior
            for corpus, scores in self._scores(sentences, engine)
            for posterior in as_posteriors(corpus, None, arc_marginals(corpus, scores, engine)[1])
        ]

    def saved(self) -> Saved:
        guide = self.guide.saved()
        return Saved(
            self.description.model_dump(mode="json")
            | {"guide": {"family": self.guide.family, **guide.description}},
            prefixed("guide", guide.arrays) | {"weights": self.weights.astype(np.float16)},
        )

    def _scores(self, sentences: Sequence[Words], engine: Engine) -> Iterator[tuple[Corpus, np.ndarray]]:
        for chunk in in_chunks(sentences):
            corpus, guide = Corpus.with_own_tags(chunk), self.guide.arc_probabilities(chunk, engine)
            features = ArcFeatures(corpus, self.description.word_order, guide, self.description.borrows)
            data = replace(Constrained.free(corpus), bias=_SOFTENING * features.scores(self.weights))
            scores = data.keeping(given_heads(chunk)).bias
            assert scores is not None
            yield corpus, scores


def restore(saved: Saved) -> ArcCRF:
    description = dict(saved.description)
    guide = description.pop("guide")
    if guide["family"] not in GUIDES:
        raise ValueError(f"its guide is a {guide['family']!r}")
    return ArcCRF(
        family(guide["family"]).restore(Saved(guide, part_of(saved.arrays, "guide"))),
        checked_table(saved.arrays["weights"]),
        restored(Description, description),
    )

"""A trained ensemble."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from induce._chart.decoding import highest_scoring_heads
from induce._chart.engines import Engine
from induce._chart.grammar import Constrained
from induce._corpus.corpus import Corpus, given_heads
from induce._corpus.words import Words
from induce._models.grammars.model import HeadGrammar, as_posteriors
from induce._models.grammars.restoring import restore_grammar
from induce._models.protocol import Decoder, Posterior, Sample, Saved, part_of, prefixed
from induce._optimizers.protocol import Arrays


@dataclass(frozen=True, eq=False)
class Ensemble:
    members: tuple[HeadGrammar, ...]
    family = "ensemble"
    supervised = False

    @property
    def tag_names(self) -> tuple[str, ...]:
        return self.members[0].tag_names

    @property
    def needs(self) -> set[str]:
        return {name for member in self.members for name in member.needs}

    def parse(self, sentences: Sequence[Words], decoder: Decoder, engine: Engine) -> list[list[int]]:
        """Always by minimum risk: the members' best trees cannot be averaged."""
        corpus = self._corpus(sentences)
        return corpus.as_trees(
            highest_scoring_heads(
                corpus, self._mean_marginals(corpus, given_heads(sentences), engine), engine
            )
        )

    def posteriors(self, sentences: Sequence[Words], engine: Engine) -> list[Posterior]:
        corpus = self._corpus(sentences)
        totals = [member.unweighed(corpus, engine)[0] for member in self.members]
        mixture = np.logaddexp.reduce(totals) - np.log(len(totals))
        return as_posteriors(corpus, mixture, self._mean_marginals(corpus, given_heads(sentences), engine))

    def arc_probabilities(self, sentences: Sequence[Words], engine: Engine) -> np.ndarray:
        return self._mean_marginals(self._corpus(sentences), None, engine)

    def sample(self, random: np.random.Generator, max_length: int) -> Sample | None:
        return self.members[random.integers(len(self.members))].sample(random, max_length)

    def probabilities(self) -> dict[str, Any]:
        """Those of the first member."""
        return self.members[0].probabilities()

    def saved(self) -> Saved:
        parts = [member.saved() for member in self.members]
        members = [
            {"family": each.family, **part.description}
            for each, part in zip(self.members, parts, strict=True)
        ]
        return Saved({"members": members}, joined([part.arrays for part in parts]))

    def _corpus(self, sentences: Sequence[Words]) -> Corpus:
        return Corpus.from_words(sentences, self.tag_names, any(each.needs_details for each in self.members))

    def _mean_marginals(self, corpus: Corpus, given: np.ndarray | None, engine: Engine) -> np.ndarray:
        total, data, prior = np.zeros((corpus.lengths**2).sum()), Constrained.free(corpus), None
        for member in self.members:
            if member.prior != prior:
                data, prior = member.weigh(corpus), member.prior
            total += member.marginals(data.keeping(given), engine)
        return total / len(self.members)


def restore(saved: Saved) -> Ensemble:
    listed = saved.description["members"]
    if not (isinstance(listed, list) and all(isinstance(each, dict) for each in listed)):
        raise ValueError("its members are not a list of descriptions")
    members = tuple(
        restore_grammar(description["family"], Saved(description, part_of(saved.arrays, index)))
        for index, description in enumerate(listed)
    )
    if len({member.tag_names for member in members}) != 1:
        raise ValueError("it needs members, all with the same tags")
    return Ensemble(members)


def joined(parts: Sequence[Arrays]) -> Arrays:
    return {name: array for index, part in enumerate(parts) for name, array in prefixed(index, part).items()}

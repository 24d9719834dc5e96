"""A trained sampler: the counts of its last trees, against which new sentences are sampled."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from induce._chart.decoding import highest_scoring_heads
from induce._chart.engines import Engine
from induce._chart.spanning import spanning_heads
from induce._corpus.corpus import Corpus
from induce._corpus.words import Words
from induce._models.protocol import Decoder, Posterior, Saved
from induce._models.reducibility.chains import collect_arcs
from induce._models.reducibility.moves import FERTILITIES, Counts, Factors
from induce._models.reducibility.settings import ReducibilitySettings
from induce._priors.reducibility import LONGEST, Evidence, Scores
from induce._settings import Count, Natural, Settings, restored

_MOST_TOKENS = 10**12
_NEVER_SAMPLED = 1e-9  # In place of a share of 0, whose logarithm is not finite.


class Description(Settings):
    settings: ReducibilitySettings
    seed: Natural
    tags: dict[str, Annotated[Natural, Field(le=_MOST_TOKENS)]]  # With their tokens in training.
    forms: dict[
        str, Annotated[Count, Field(le=_MOST_TOKENS)]
    ]  # Likewise, for those that occur twice or more.


class _ScoresDescription(Settings):
    tag_names: tuple[str, ...]
    evidence: Evidence
    reducible_words: Natural


@dataclass(frozen=True, eq=False)
class SampledGrammar:
    description: Description
    scores: Scores | None
    counts: Counts
    family = "reducibility"
    supervised = False

    @property
    def tag_names(self) -> tuple[str, ...]:
        return tuple(self.description.tags)

    def parse(self, sentences: Sequence[Words], decoder: Decoder, engine: Engine) -> list[list[int]]:
        corpus, shares = self._sample(sentences)
        scores = shares if decoder == "mbr" else np.log(shares + _NEVER_SAMPLED)
        if self.description.settings.projective:
            return corpus.as_trees(highest_scoring_heads(corpus, scores, engine))
        return corpus.as_trees(np.concatenate([spanning_heads(each) for each in _squares(corpus, scores)]))

    def posteriors(self, sentences: Sequence[Words], engine: Engine) -> list[Posterior]:
        return [Posterior(None, arcs) for arcs in _squares(*self._sample(sentences))]

    def factors(self, corpus: Corpus) -> Factors:
        """For a corpus with details, whose tags are numbered like the model's."""
        assert corpus.details is not None
        settings, forms = self.description.settings, corpus.details.forms
        beta, trust = settings.fertility or 0, np.ones(len(corpus.tags))
        if beta and settings.word_frequency:
            tag_tokens = np.array([*self.description.tags.values(), 0])
            frequency = np.array([self.description.forms.get(name, 1) for name in forms.names])
            alike = tag_tokens[corpus.tags]
            trust = alike / (alike + beta * tag_tokens.sum() / frequency[forms.ids])
        span = np.zeros((len(corpus.tags), LONGEST + 1))
        if self.scores and settings.reducibility:
            span = settings.reducibility * np.log(self.scores.of_spans(corpus, settings.default_score))
        distance = -(settings.distance or 0) * np.log(np.arange(corpus.lengths.max()).clip(1))
        base = 0.5 ** (np.indices((FERTILITIES, FERTILITIES)).sum(0).ravel() + 1)
        alpha = float(settings.edge or 0)
        return Factors(corpus.tags, trust, span, distance, base, alpha, float(beta), len(self.tag_names))

    def saved(self) -> Saved:
        description = self.description.model_dump(mode="json")
        # JSON does not promise to keep the order of keys, and the tags' order matters.
        description["tags"] = list(self.description.tags.items())
        arrays = {name: table.astype(np.int32) for name, table in self.counts._asdict().items()}
        if self.scores:
            parts = self.scores._asdict()
            description["scores"] = {name: parts.pop(name) for name in _ScoresDescription.model_fields}
            arrays |= parts
        return Saved(description, arrays)

    def _sample(self, sentences: Sequence[Words]) -> tuple[Corpus, np.ndarray]:
        """With the share of the samples that have each arc."""
        corpus, settings = Corpus.from_words(sentences, self.tag_names, True), self.description.settings
        schedule = (settings.chains, settings.burn_in, settings.samples)
        arcs = collect_arcs(
            self.counts, self.factors(corpus), corpus.offsets, self.description.seed, *schedule
        )
        return corpus, arcs / (settings.chains * settings.samples)


def no_counts(tags: int) -> Counts:
    """With room for unknown tags, the root and the totals."""
    return Counts(np.zeros((tags + 2, 2, tags + 2)), np.zeros((tags + 1, FERTILITIES**2 + 1)))


def restore(saved: Saved) -> SampledGrammar:
    values, arrays, scores = dict(saved.description), saved.arrays, None
    if "scores" in values:
        about = restored(_ScoresDescription, values.pop("scores"), "scores")
        tables = (arrays["keys"], arrays["occurrences"], arrays["values"])
        if {table.shape for table in tables} != {(max(tables[0].size, 1),)} or not (tables[2] > 0).all():
            raise ValueError("its scores are not one positive number for each n-gram")
        scores = Scores(about.tag_names, about.evidence, about.reducible_words, *tables)
    description = restored(Description, values | {"tags": dict(values["tags"])})
    counts = Counts(*(arrays[name].astype(float) for name in Counts._fields))
    # The kernels trust every index and weight that they are given.
    for table, empty in zip(counts, no_counts(len(description.tags)), strict=True):
        if table.shape != empty.shape or not (np.isfinite(table) & (table >= 0)).all():
            raise ValueError(f"its tables are not counts for {len(description.tags)} tags")
    if not any(description.tags.values()):
        raise ValueError("its tags have no tokens")
    return SampledGrammar(description, scores, counts)


def _squares(corpus: Corpus, arcs: np.ndarray) -> list[np.ndarray]:
    parts = np.split(arcs, np.cumsum(corpus.lengths**2)[:-1])
    return [part.reshape(size, size) for part, size in zip(parts, corpus.lengths, strict=True)]

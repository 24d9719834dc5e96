"""Labelling trees by rules."""

from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np

from induce._corpus.corpus import Corpus
from induce._corpus.words import Words
from induce._errors import InduceError
from induce._labels.protocol import MARK, ROOT, UNLABELLED, Labeller
from induce._labels.rules import LabelRule, read_label_rules, universal_labels
from induce._priors.order.beliefs import WordOrder
from induce._priors.rules.weights import side_factors
from induce._priors.tokens import Tokens
from induce._priors.traits import Traits
from induce._settings import Settings


class RuleLabeller(Settings):
    rules: tuple[LabelRule, ...]
    word_order: WordOrder

    mark_label: ClassVar[str] = MARK

    def labels(self, sentences: Sequence[Words], trees: Sequence[Sequence[int]]) -> list[list[str]]:
        corpus = Corpus.with_own_tags(sentences)
        forest = _Forest(Traits(Tokens(corpus), self.word_order), corpus.head_tokens(trees))
        for rule in self.rules:
            forest.apply(rule)
        return corpus.by_sentence([forest.names[label] for label in forest.labels.tolist()])

    def saved(self) -> tuple[dict[str, Any], list[np.ndarray]]:
        return self.model_dump(mode="json"), []


def relabeller(own: Labeller | None, source: str) -> Labeller | None:
    """What `--labels` asks for, with the word order of the model's `own` rules."""
    if source == "null":
        return None
    if not isinstance(own, RuleLabeller):
        raise InduceError(f"--labels {source} needs a model that labels by rules alone")
    try:
        rules = read_label_rules(source)
    except ValueError as error:
        raise InduceError(f"--labels {source}: {error}") from error
    return own.model_copy(update={"rules": universal_labels() if rules == "universal" else rules})


class _Forest:
    """Trees as they are being labelled. Arrays are [words], and the root is its own head."""

    def __init__(self, traits: Traits, heads: np.ndarray) -> None:
        self._traits, self._places = traits, traits.tokens.words
        self._words, self._heads = np.arange(len(heads)), heads
        self._is_open = heads != self._words
        self.names, self.labels = [UNLABELLED, ROOT], (~self._is_open).astype(int)

    def apply(self, rule: LabelRule) -> None:
        traits, places, order = self._traits, self._places, self._traits.order
        if any(
            order.belief(kind, "left") >= 0.5 if side == "right" else order.belief(kind, "left") < 0.5
            for kind, side in rule.when.items()
        ):
            return
        words = np.flatnonzero(
            self._is_open & (traits.degree(rule.dependents, rule.dependent_is)[places] >= 0.5)
        )
        heads = self._heads[words]
        fits = traits.degree(rule.heads, rule.head_is)[places[heads]] >= 0.5
        if rule.side:
            adpositions = "left" if order.belief("adpositions", "left") >= 0.5 else "right"
            fits &= (words < heads) == (side_factors(rule.side, order, adpositions)[0] >= 0.5)
        if rule.adjacent:
            fits &= abs(words - heads) == 1
        if rule.across is not None:
            fits &= self._is_across(rule.across, words, heads)
        if rule.not_across:
            fits &= ~self._is_across(rule.not_across, words, heads)
        for owners, wanted, unwanted in (
            (words, rule.has, rule.lacks),
            (heads, rule.head_has, rule.head_lacks),
        ):
            if wanted:
                fits &= self._has_dependent(wanted)[owners]
            if unwanted:
                fits &= ~self._has_dependent(unwanted)[owners]
        words, heads = words[fits], heads[fits]
        if rule.only:
            ranking = {"first": words, "last": -words, "nearest": abs(words - heads)}[rule.only].argsort(
                kind="stable"
            )
            words = words[ranking[np.unique(heads[ranking], return_index=True)[1]]]
        if rule.label not in self.names:
            self.names.append(rule.label)
        self.labels[words], self._is_open[words] = self.names.index(rule.label), False

    def _is_across(self, names: Sequence[str], words: np.ndarray, heads: np.ndarray) -> np.ndarray:
        so_far = np.cumsum(self._traits.any_of(names))
        return (
            so_far[self._places[np.maximum(words, heads)] - 1]
            > so_far[self._places[np.minimum(words, heads)]]
        )

    def _has_dependent(self, names: Sequence[str]) -> np.ndarray:
        """A name is a tag, a trait, or a label that an earlier rule gave."""
        is_named = (
            self._traits.any_of(names)[self._places]
            | np.array([name in names for name in self.names])[self.labels]
        )
        found = np.zeros(len(self._words), bool)
        found[self._heads[is_named & (self._heads != self._words)]] = True
        return found

"""The constraints together with the cues that they need: all that weighs a tree besides the grammar."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Self

import numpy as np

from induce._chart.grammar import NOT_HEAD, Constrained
from induce._corpus.corpus import Corpus
from induce._corpus.tags import PUNCTUATION, VERBS
from induce._priors.arcs import Arcs
from induce._priors.constraints import Constraints, has_tag
from induce._priors.cues import Cues
from induce._priors.head_rules import Rule
from induce._priors.reducibility import Scores
from induce._settings import Positive, Settings

_ARCS_AT_ONCE = 2**17
_LEAST_HALF = float(np.finfo(np.float16).min)


class Prior(Settings):
    constraints: Constraints
    cues: Cues | None  # None if there is no soft bias.
    reducibility: Mapping[str, Positive] = {}  # By tag. Empty without that bias.

    @classmethod
    def of(cls, constraints: Constraints, corpus: Corpus) -> Self:
        c = constraints
        is_soft = (
            c.head_rules or c.punctuation_bias or c.first_verb_bias or c.side_bias or c.closed_class_bias
        )
        scores = (
            {tag: score for (tag,), _, score in Scores.of(corpus).listed(1)} if c.reducibility_bias else {}
        )
        return cls(constraints=c, cues=Cues.of(corpus) if is_soft or scores else None, reducibility=scores)

    def for_parsing(self) -> Self | None:
        if not self.constraints.when_parsing:
            return None
        return self.model_copy(update={"constraints": self.constraints.for_parsing()})

    def apply(self, corpus: Corpus) -> Constrained:
        data = self.constraints.apply(corpus)
        if self.cues is None:
            return data
        cuts = np.flatnonzero(np.diff(data.bias_starts // _ARCS_AT_ONCE)) + 1
        parts = [self._bias(data.select(part), self.cues) for part in np.split(np.arange(len(corpus)), cuts)]
        return replace(data, bias=np.concatenate(parts))

    def _bias(self, data: Constrained, cues: Cues) -> np.ndarray:
        """[arcs]"""
        corpus, constraints, arcs = data.corpus, self.constraints, Arcs(data.corpus)
        is_root = arcs.side == 0
        bias = -constraints.punctuation_bias * arcs.across({PUNCTUATION}).astype(np.float32)

        openness = np.array([cues.openness.get(name, 1) for name in corpus.tag_names])
        bias -= constraints.closed_class_bias * (1 - openness)[arcs.head_tag] * ~is_root

        # A word that can be left out is unlikely to head another, or the sentence.
        reducibility = np.log([self.reducibility.get(name, 1) for name in corpus.tag_names])
        bias -= constraints.reducibility_bias * reducibility[arcs.head_tag]

        # A function word that opens phrases has its head to the right, and so is a left dependent.
        opening = np.array([cues.opening.get(name, 0) for name in corpus.tag_names])[corpus.tags]
        opening *= data.roles & NOT_HEAD > 0
        bias -= constraints.side_bias * np.clip(opening[arcs.dependent] * arcs.side, 0, 1)

        is_verb = has_tag(corpus, VERBS)
        verbs_before = np.cumsum(is_verb) - is_verb
        follows_verb = verbs_before > np.repeat(verbs_before[corpus.offsets[:-1]], corpus.lengths)
        bias[is_root] -= constraints.first_verb_bias * follows_verb

        if constraints.head_rules:
            bias += constraints.rule_strength * _rule_weights(constraints.head_rules, arcs, cues)
        # Each word takes one head, so this changes no posterior. It keeps the kernel's weights below 1.
        best = np.full(len(corpus.tags), -np.inf, np.float32)
        np.maximum.at(best, arcs.dependent, bias)
        bias -= best[arcs.dependent]
        # This is the largest array of a run, and with whole-number weights half the bytes lose nothing.
        return (
            half if np.array_equal(half := np.maximum(bias, _LEAST_HALF).astype(np.float16), bias) else bias
        )


def _rule_weights(rules: tuple[Rule, ...], arcs: Arcs, cues: Cues) -> np.ndarray:
    """[arcs]. Rules that ask the same about the words in between share one table, and one look-up."""
    adposition = -1 if cues.adpositions == "left" else 1
    sides = {"left": [-1], "right": [1], "adposition": [adposition], "opposite": [-adposition], None: [-1, 1]}
    tables: dict[tuple[tuple[str, ...] | None, tuple[str, ...]], np.ndarray] = {}  # [head, side, dependent]
    for rule in rules:
        on_side = np.isin([-1, 0, 1], sides[rule.side])
        matches = arcs.among(rule.heads)[:, None, None] & on_side[:, None] & arcs.among(rule.dependents)
        context = (rule.across, rule.not_across)
        tables[context] = tables.get(context, 0) + np.float32(rule.weight) * matches

    cell = (arcs.head_tag * 3 + arcs.side + 1) * len(arcs.among(None)) + arcs.dependent_tag
    total = np.zeros(len(cell), np.float32)
    for (across, not_across), table in tables.items():
        weights = table.take(cell)
        if across is not None:
            weights *= arcs.across(across)
        if not_across:
            weights *= ~arcs.across(not_across)
        total += weights
    return total

"""What head rules make of each arc of a corpus."""

from collections.abc import Iterable, Sequence

import numpy as np

from induce._priors.order.beliefs import WordOrder
from induce._priors.rules.head_rules import Rule
from induce._priors.rules.kernel import RULES_AT_ONCE, RuleBits, add_rules
from induce._priors.traits import Traits


def rule_weights(rules: Sequence[Rule], traits: Traits, adpositions: str) -> np.ndarray:
    """[arcs], laid out like `Constrained.bias`. `adpositions` is the side that a rule calls `adposition`."""
    tokens, corpus = traits.tokens, traits.tokens.corpus
    bias = np.zeros((corpus.lengths**2).sum(), np.float32)
    arc_rules = [rule for rule in rules if not rule.root]
    for first in range(0, len(arc_rules), RULES_AT_ONCE):
        _add(bias, arc_rules[first : first + RULES_AT_ONCE], traits, adpositions)
    diagonal = corpus.diagonal()
    for rule in rules:
        if rule.root:
            bias[diagonal] += _dependent_factor(rule, traits)[tokens.words]
    return bias


def _add(bias: np.ndarray, rules: Sequence[Rule], traits: Traits, adpositions: str) -> None:
    tokens = traits.tokens
    heads = np.array([traits.degree(rule.heads, rule.head_is) for rule in rules], np.float32)
    dependents = np.array([_dependent_factor(rule, traits) for rule in rules], np.float32)
    sides = np.array([side_factors(rule.side, traits.order, adpositions) for rule in rules], np.float32)
    features = sorted({feature for rule in rules for feature in (*rule.agree, *rule.differ)})
    values = (
        np.array([tokens.values_of(each) for each in features], np.int32).reshape(-1, tokens.size).T.copy()
    )

    bits = RuleBits(
        _packed(heads != 0),
        _packed(dependents != 0),
        _packed(np.array([traits.any_of(rule.across or ()) for rule in rules])),
        _packed(np.array([traits.any_of(rule.not_across) for rule in rules])),
        np.array([_set_of(each in rule.agree for rule in rules) for each in features], np.uint64),
        np.array([_set_of(each in rule.differ for rule in rules) for each in features], np.uint64),
        _set_of(rule.adjacent for rule in rules),
        _set_of(rule.across is not None for rule in rules),
        _set_of(rule.agree for rule in rules),
        _set_of(rule.differ for rule in rules),
    )
    add_rules(bias, tokens.corpus.offsets, tokens.words, bits, values, heads, dependents, sides)


def _dependent_factor(rule: Rule, traits: Traits) -> np.ndarray:
    """[tokens]"""
    belief = np.prod([traits.order.belief(name, side) for name, side in rule.when.items()])
    return np.float32(rule.weight * belief) * traits.degree(rule.dependents, rule.dependent_is)


def side_factors(side: str | None, order: WordOrder, adpositions: str) -> tuple[float, float]:
    """For a dependent on the left, and on the right."""
    if side is None:
        return 1, 1
    if side in ("left", "right", "adposition", "opposite"):
        left = float(
            {"adposition": adpositions == "left", "opposite": adpositions != "left"}.get(side, side == "left")
        )
    else:
        left = order.belief(side.removeprefix("not "), "right" if side.startswith("not ") else "left")
    return left, 1 - left


def _packed(matches: np.ndarray) -> np.ndarray:
    """From bool [rule, token] to uint64 [token]."""
    octets = np.zeros((RULES_AT_ONCE // 8, matches.shape[1]), np.uint8)
    for bit, row in enumerate(matches):
        octets[bit // 8] |= row.view(np.uint8) * np.uint8(1 << bit % 8)
    return np.ascontiguousarray(octets.T).view("<u8")[:, 0].astype(np.uint64)


def _set_of(chosen: Iterable[object]) -> np.uint64:
    return np.uint64(sum(1 << bit for bit, is_chosen in enumerate(chosen) if is_chosen))

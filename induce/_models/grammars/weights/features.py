"""The feature templates of each automaton, in the order of `Grammar`'s tables."""

from collections.abc import Sequence

import numpy as np

from induce._models.grammars.vocabulary import Vocabulary
from induce._models.grammars.weights.log_linear import LogLinear, Template, each, ignored, tag_classes

_EITHER_WAY = (each(2), ignored(2))


def dmv_features(tag_names: Sequence[str]) -> LogLinear:
    return automaton_features(Vocabulary(tuple(tag_names)), None)


def automaton_features(vocabulary: Vocabulary, successors: np.ndarray | None) -> LogLinear:
    """A state is 0 before the first dependent. With more than two, state t + 1 follows one with tag t."""
    tag, refined = tag_classes(vocabulary.tags), len(vocabulary.refinements)
    symbol = np.hstack([tag[vocabulary.symbol_tags], each(len(vocabulary.symbol_tags))[:, len(tag) :]])
    # The root is a head like any other, so it has features with and without its one side.
    root: list[Template] = [(symbol,), (symbol,)]
    states = 2 if successors is None else len(successors)
    has_child, any_state = each(2)[np.minimum(np.arange(states), 1)], ignored(states)
    decision: list[Template] = [
        (symbol, side, state, each(2)) for side in _EITHER_WAY for state in (has_child, any_state)
    ]
    attach: list[Template] = [(symbol, side, any_state, symbol) for side in _EITHER_WAY]
    # How common each refinement is must not be learned anew for every head. Three copies loosen its penalty.
    attach += [(ignored(len(symbol)), ignored(2), any_state, symbol)] * (3 if refined else 0)
    if successors is None:
        return LogLinear([[(head, side, dependent) for head, side, _, dependent in attach], decision, root])

    attach.append((symbol, each(2), has_child, symbol))
    if states > 2:
        sibling, head = np.vstack([np.zeros_like(tag[:1]), tag]), tag[vocabulary.symbol_tags]
        attach += [(who, each(2), sibling, head) for who in (head, ignored(len(head)))]
        decision += [(who, each(2), sibling, each(2)) for who in (head, ignored(len(head)))]
    return LogLinear([attach, decision, root])

"""A saved head automaton grammar, checked: the kernels trust every index that they are given."""

import numpy as np

from induce._chart.grammar import Grammar
from induce._models.grammars.model import HeadGrammar
from induce._models.grammars.vocabulary import Refinement, Vocabulary
from induce._models.protocol import Saved, is_list_of_names
from induce._priors.prior import Prior
from induce._settings import restored


def restore_grammar(family: str, saved: Saved) -> HeadGrammar:
    description, arrays = saved.description, dict(saved.arrays)
    tag_names, successors = description["tags"], arrays.pop("successors", None)
    if not is_list_of_names(tag_names) or len(set(tag_names)) < len(tag_names):
        raise ValueError("its tags are not a list of distinct names")
    refinements = tuple(Refinement(*each) for each in description.get("refinements", ()))
    vocabulary = Vocabulary(tuple(tag_names), tuple(description.get("features", ())), refinements)

    grammar, symbols = Grammar(**arrays), len(vocabulary.symbol_tags)
    states = [] if successors is None else [len(successors)]
    shapes = [(symbols, 2, *states, symbols), (symbols, 2, *(states or [2]), 2), (symbols,)]
    if [table.shape for table in grammar] != shapes:
        raise ValueError(f"its tables are not those of {symbols} tags")
    if not all(np.isfinite(table).all() for table in grammar):
        raise ValueError("its weights are not all finite")
    if successors is not None and not (
        successors.shape[1:] == (symbols,) and np.isin(successors, range(len(successors))).all()
    ):
        raise ValueError("its automata lead to states that they do not have")
    prior = restored(Prior, description["prior"]) if "prior" in description else None
    return HeadGrammar(family, vocabulary, grammar, successors, prior)

"""The chart under scores on arcs alone. With marginals as the scores, decoding is by minimum risk."""

from dataclasses import replace

import numpy as np

from induce._chart.engines import Engine
from induce._chart.grammar import Constrained, CorpusChart, Grammar
from induce._corpus.corpus import Corpus


def highest_scoring_heads(corpus: Corpus, scores: np.ndarray, engine: Engine) -> np.ndarray:
    """[tokens] the heads of the projective trees whose arcs' scores add up highest; a root is its own head.

    `scores` is laid out like `Constrained.bias`.
    """
    return _chart(corpus, scores, engine).best_heads(Grammar.of_ones(1))


def arc_marginals(corpus: Corpus, scores: np.ndarray, engine: Engine) -> tuple[np.ndarray, np.ndarray]:
    """log Z [sentences] and probabilities [arcs], where a projective tree weighs exp of its arcs' scores."""
    # Each word takes one head, so its best score can be taken out. That keeps the kernel's weights below 1.
    dependents, best = corpus.pairs()[1], np.full(len(corpus.tags), -np.inf, scores.dtype)
    np.maximum.at(best, dependents, scores)
    totals, arcs = _chart(corpus, scores - best[dependents], engine).marginals(Grammar.of_ones(1))
    return totals + np.add.reduceat(best, corpus.offsets[:-1], dtype=np.float64), arcs


def _chart(corpus: Corpus, scores: np.ndarray, engine: Engine) -> CorpusChart:
    untagged = Corpus(("",), np.zeros_like(corpus.tags), corpus.offsets)
    return engine.chart(replace(Constrained.free(untagged), bias=scores))

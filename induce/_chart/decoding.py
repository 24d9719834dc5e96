"""Decoding from scores on arcs alone. With marginals as the scores, this is minimum-risk decoding."""

from dataclasses import replace

import numpy as np

from induce._chart.engines import Engine
from induce._chart.grammar import Constrained, Grammar
from induce._corpus.corpus import Corpus


def highest_scoring_heads(corpus: Corpus, scores: np.ndarray, engine: Engine) -> np.ndarray:
    """[tokens] the heads of the projective trees whose arcs' scores add up highest; a root is its own head.

    `scores` is laid out like `Constrained.bias`.
    """
    untagged = Corpus(("",), np.zeros_like(corpus.tags), corpus.offsets)
    return engine.chart(replace(Constrained.free(untagged), bias=scores)).best_heads(Grammar.of_ones(1))

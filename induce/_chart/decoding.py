"""Minimum-risk decoding: the projective tree with the most expected correct heads."""

import numpy as np

from induce._chart.bound import Bound
from induce._chart.engines import Engine
from induce._chart.grammar import Batch


def highest_scoring_heads(scores: np.ndarray, lengths: np.ndarray, engine: Engine) -> np.ndarray:
    """[batch, word] the heads of the tree whose arcs' `scores` [batch, head, dependent] add up highest.

    The root's scores are on the diagonal, and a root is its own head.
    """
    root = scores.diagonal(axis1=1, axis2=2).copy()
    batch = Batch(scores, np.zeros((*root.shape, 2, 2, 2)), root, np.zeros(root.shape), lengths)
    return engine.best_heads(batch, Bound())

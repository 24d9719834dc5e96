"""Choosing one of a few classes for each item."""

import numpy as np

from induce._linear.weights import AdaGrad, Features, empty_table, scores

_LEAST_STEPS_IN_A_PASS, _LARGEST_BATCH = 100, 64
_PASSES, _DAMPING, _WEIGHTS_FOR_AN_ITEM = 5, 0.3, 400


def probabilities(weights: np.ndarray, features: Features, offsets: np.ndarray) -> np.ndarray:
    """[items, classes], where `offsets` of that shape are the scores at zero weights."""
    total = scores(weights, features, offsets.shape[1]) + offsets
    found = np.exp(total - total.max(axis=1, keepdims=True))
    return found / found.sum(axis=1, keepdims=True)


def fit_softmax(
    features: Features, offsets: np.ndarray, answers: np.ndarray, rate: float, seed: int
) -> np.ndarray:
    """The weights. `answers` [items] are the right classes."""
    optimizer = AdaGrad(empty_table(_WEIGHTS_FOR_AN_ITEM * len(answers)), rate, _DAMPING)
    random = np.random.default_rng(seed)
    size = min(max(len(answers) // _LEAST_STEPS_IN_A_PASS, 1), _LARGEST_BATCH)
    order = np.concatenate([random.permutation(len(answers)) for _ in range(_PASSES)])
    for batch in np.array_split(order, len(order) // size):
        chosen = features.select(batch)
        slopes = probabilities(optimizer.table, chosen, offsets[batch])
        slopes[np.arange(len(batch)), answers[batch]] -= 1
        optimizer.step(chosen, slopes)
    return optimizer.mean()

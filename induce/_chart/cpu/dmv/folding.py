"""Between the chart's public weights (decision, root, leaf) and the folded ones of `layout.py`."""

import numpy as np

from induce._chart.conventions import GO, STOP
from induce._chart.cpu.dmv.layout import FIRST, LONE, MORE, NONE, ROOT, WORD_WEIGHTS

_NONE, _FIRST, _MORE = (slice(start, start + 2) for start in (NONE, FIRST, MORE))


def fold(decision: np.ndarray, root: np.ndarray, leaf: np.ndarray) -> np.ndarray:
    """Log weights [..., side, has_child, action], [...] and [...] as [..., WORD_WEIGHTS]."""
    words = np.empty((*root.shape, WORD_WEIGHTS))
    words[..., _NONE] = decision[..., 0, STOP]
    words[..., _FIRST] = decision[..., 0, GO] + decision[..., 1, STOP]
    words[..., _MORE] = decision[..., 1, GO]
    words[..., LONE] = words[..., NONE] + words[..., NONE + 1] + leaf
    words[..., ROOT] = root
    return words


def unfold(counts: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The expected counts of decision, root and leaf, from those of the folded weights."""
    decision = np.empty((*counts.shape[:-1], 2, 2, 2))
    decision[..., 0, STOP] = counts[..., _NONE] + counts[..., LONE, None]
    decision[..., 0, GO] = decision[..., 1, STOP] = counts[..., _FIRST]
    decision[..., 1, GO] = counts[..., _MORE]
    return decision, counts[..., ROOT], counts[..., LONE]

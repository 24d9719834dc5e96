"""What a parser needs of whatever names its arcs."""

from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np

from induce._corpus.words import Words

UNLABELLED, ROOT, MARK = "dep", "root", "punct"


class Labeller(Protocol):
    @property
    def mark_label(self) -> str:
        """The relation of punctuation."""

    def labels(self, sentences: Sequence[Words], trees: Sequence[Sequence[int]]) -> list[list[str]]:
        """For sentences that have words. Heads count from 1, and 0 is the root."""

    def saved(self) -> tuple[dict[str, Any], list[np.ndarray]]:
        """Plain JSON values, and any tables of weights."""

"""What a parser needs of whatever names its arcs."""

from collections.abc import Sequence
from typing import Any, Protocol

from induce._corpus.words import Words

UNLABELLED = "dep"


class Labeller(Protocol):
    def labels(self, sentences: Sequence[Words], trees: Sequence[Sequence[int]]) -> list[list[str]]:
        """For sentences that have words. Heads count from 1, and the word whose head is 0 gets `root`."""

    def saved(self) -> dict[str, Any]: ...

"""Every possible arc of a corpus, with the facts that biases ask about."""

from collections.abc import Collection
from functools import cached_property

import numpy as np

from induce._corpus.corpus import Corpus
from induce._corpus.tags import PUNCTUATION


class Arcs:
    """Arrays are [arcs]: each sentence's [head × dependent] in turn, with the root's on the diagonal."""

    def __init__(self, corpus: Corpus) -> None:
        self._corpus = corpus
        self.head, self.dependent = corpus.pairs()
        self.head_tag, self.dependent_tag = corpus.tags[self.head], corpus.tags[self.dependent]
        self.side = np.sign(self.dependent - self.head).astype(np.int8)  # -1 left, 1 right, 0 for the root
        self._across: dict[frozenset[str], np.ndarray] = {}

    def among(self, tags: Collection[str] | None) -> np.ndarray:
        """[tags] of the corpus; None names all."""
        return np.array([tags is None or name in tags for name in self._corpus.tag_names])

    def across(self, tags: Collection[str]) -> np.ndarray:
        """Whether a token between head and dependent has one of these tags, which may include PUNCT."""
        key = frozenset(tags)
        if key not in self._across:
            (first, last), marked = self._ends, self.among(tags)[self._corpus.tags]
            so_far = np.cumsum(marked, dtype=np.int32)
            found = (so_far - marked)[last] > so_far[first]
            if PUNCTUATION in key and (details := self._corpus.details):
                found |= details.marks_before[last] > details.marks_before[first]
            self._across[key] = found
        return self._across[key]

    @cached_property
    def _ends(self) -> tuple[np.ndarray, np.ndarray]:
        return np.minimum(self.head, self.dependent), np.maximum(self.head, self.dependent)

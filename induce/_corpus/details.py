"""What a corpus holds besides tags: word forms, morphological features and the places of punctuation."""

from array import array
from collections import defaultdict
from functools import lru_cache
from itertools import count, pairwise
from typing import NamedTuple
from unicodedata import category

import numpy as np

from induce._corpus.sentence import FEATS, FORM
from induce._corpus.words import Words

# Kinds of punctuation. A pause is any that is none of the others: a comma, a colon, a dash.
PAUSE, OPENING, CLOSING, QUOTE, HYPHEN = 1, 2, 4, 8, 16


class Column(NamedTuple):
    names: tuple[str, ...]
    ids: np.ndarray  # int32 [tokens] indices into names


class Details(NamedTuple):
    forms: Column  # In lower case.
    feats: Column
    marks_before: np.ndarray  # int16 [tokens] the punctuation marks before each word in its sentence
    mark_kinds: np.ndarray  # uint8 [tokens] the kinds of those just before it, as bits

    def select(self, tokens: np.ndarray) -> "Details":
        forms, feats = (Column(names, ids[tokens]) for names, ids in (self.forms, self.feats))
        return Details(forms, feats, self.marks_before[tokens], self.mark_kinds[tokens])


class DetailsBuilder:
    def __init__(self) -> None:
        self._form_ids: defaultdict[str, int] = defaultdict(count().__next__)
        self._feats_ids: defaultdict[str, int] = defaultdict(count().__next__)
        self._forms, self._feats, self._marks_before = array("i"), array("i"), array("h")
        self._mark_kinds = array("B")

    def add(self, words: Words) -> None:
        rows = [words.sentence.rows[position] for position in words.positions]
        self._forms.extend([self._form_ids[row[FORM].lower()] for row in rows])
        self._feats.extend([self._feats_ids[row[FEATS]] for row in rows])
        self._marks_before.extend([position - word for word, position in enumerate(words.positions)])
        kinds, tokens = [0] * len(rows), words.sentence.rows
        if rows and words.positions[-1] >= len(rows):
            for word, (before, position) in enumerate(pairwise([-1, *words.positions])):
                if position - before > 1:
                    for mark in tokens[before + 1 : position]:
                        kinds[word] |= _kind_of(mark[FORM])
        self._mark_kinds.extend(kinds)

    def build(self) -> Details:
        forms = Column(tuple(self._form_ids), np.asarray(self._forms, np.int32))
        feats = Column(tuple(self._feats_ids), np.asarray(self._feats, np.int32))
        return Details(
            forms, feats, np.asarray(self._marks_before, np.int16), np.asarray(self._mark_kinds, np.uint8)
        )


@lru_cache(maxsize=1024)
def _kind_of(mark: str) -> int:
    if mark in ("-", "‐", "‑", "/"):
        return HYPHEN
    if not mark or mark[0] in "\"'`„‚「」『』《》〈〉" or category(mark[0]) in ("Pi", "Pf"):
        return QUOTE
    return {"Ps": OPENING, "Pe": CLOSING, "-LRB-": OPENING, "-RRB-": CLOSING}.get(
        mark if len(mark) > 1 else category(mark), PAUSE
    )

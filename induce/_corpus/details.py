"""What a corpus holds besides tags: word forms, morphological features and the places of punctuation."""

from array import array
from collections import defaultdict
from itertools import count
from typing import NamedTuple

import numpy as np

from induce._corpus.sentence import FEATS, FORM
from induce._corpus.words import Words


class Column(NamedTuple):
    names: tuple[str, ...]
    ids: np.ndarray  # int32 [tokens] indices into names


class Details(NamedTuple):
    forms: Column  # In lower case.
    feats: Column
    marks_before: np.ndarray  # int16 [tokens] the punctuation marks before each word in its sentence

    def select(self, tokens: np.ndarray) -> "Details":
        forms, feats = (Column(names, ids[tokens]) for names, ids in (self.forms, self.feats))
        return Details(forms, feats, self.marks_before[tokens])


class DetailsBuilder:
    def __init__(self) -> None:
        self._form_ids: defaultdict[str, int] = defaultdict(count().__next__)
        self._feats_ids: defaultdict[str, int] = defaultdict(count().__next__)
        self._forms, self._feats, self._marks_before = array("i"), array("i"), array("h")

    def add(self, words: Words) -> None:
        rows = [words.sentence.rows[position] for position in words.positions]
        self._forms.extend([self._form_ids[row[FORM].lower()] for row in rows])
        self._feats.extend([self._feats_ids[row[FEATS]] for row in rows])
        self._marks_before.extend([position - word for word, position in enumerate(words.positions)])

    def build(self) -> Details:
        forms = Column(tuple(self._form_ids), np.asarray(self._forms, np.int32))
        feats = Column(tuple(self._feats_ids), np.asarray(self._feats, np.int32))
        return Details(forms, feats, np.asarray(self._marks_before, np.int16))

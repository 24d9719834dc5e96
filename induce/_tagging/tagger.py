"""A tagger learned from a few tagged sentences.

Word classes and endings carry it to the words that they lack.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, Self
from unicodedata import normalize

import numpy as np

from induce._corpus.tags import PUNCTUATION, is_written_as_punctuation
from induce._errors import InduceError
from induce._linear.hashing import codes, features_of
from induce._linear.softmax import fit_softmax, probabilities
from induce._linear.weights import MOST_OUTPUTS, Features, checked_table
from induce._tagging.classes.word_classes import WordClasses, shape_of

_RATE, _HEAD_START = 0.2, 4  # The latter is in nats, for PUNCT where a token is written as punctuation.
_FACTS = (
    "word",
    "class",
    "shape",
    "length",
    "start1",
    "start2",
    "start3",
    "end1",
    "end2",
    "end3",
    "end4",
    "end5",
)
# Saved weights rest on these. A fact with < or > is that of the token before or after.
_TEMPLATES = (
    "", *_FACTS, "shape end2", "shape <shape", "shape >shape", "length shape", "class end1",
    "<word", ">word", "<class", ">class", "<end2", ">end2",
    "<class class", "class >class", "<word end2",
    "word >class", "<class word",
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class LearnedTagger:
    classes: WordClasses
    names: tuple[str, ...]
    weights: np.ndarray

    gives_classes = False

    @classmethod
    def learn(
        cls, sentences: Sequence[tuple[Sequence[str], Sequence[str]]], classes: WordClasses, seed: int
    ) -> Self:
        """From each sentence's tokens and their tags, in which punctuation is PUNCT."""
        names = tuple(sorted({PUNCTUATION, *(tag for _, tags in sentences for tag in tags)}))
        if len(names) > MOST_OUTPUTS:
            raise InduceError(f"the trees have {len(names):,} tags, and a tagger can learn {MOST_OUTPUTS:,}")
        inputs = cls(classes, names, np.zeros(0))._inputs([forms for forms, _ in sentences])
        answers = np.searchsorted(names, [tag for _, tags in sentences for tag in tags])
        return cls(classes, names, fit_softmax(*inputs, answers, _RATE, seed))

    def tags(self, forms: Sequence[str]) -> list[str]:
        return list(self._remembered_tags(tuple(forms)))

    def saved(self) -> dict[str, Any]:
        return {"classes": self.classes.saved(), "tags": list(self.names)}

    @classmethod
    def restore(cls, saved: dict[str, Any], weights: np.ndarray) -> Self:
        names = saved["tags"]
        if not (
            isinstance(names, list)
            and 0 < len(names) <= MOST_OUTPUTS
            and all(isinstance(name, str) and name.isprintable() for name in names)
        ):
            raise ValueError("its tagger's tags are not a list of names")
        return cls(WordClasses.restore(saved["classes"]), tuple(names), checked_table(weights))

    @cached_property
    def _remembered_tags(self) -> Callable[[tuple[str, ...]], list[str]]:
        """Reading, parsing and writing each ask for a sentence's tags."""

        @lru_cache(maxsize=2**14)
        def tags(forms: tuple[str, ...]) -> list[str]:
            return [
                self.names[tag] for tag in probabilities(self.weights, *self._inputs([forms])).argmax(axis=1)
            ]

        return tags

    def _inputs(self, sentences: Sequence[Sequence[str]]) -> tuple[Features, np.ndarray]:
        forms = ["", *(form for sentence in sentences for form in (*sentence, ""))]
        is_token = np.array(
            [False, *(at < len(sentence) for sentence in sentences for at in range(len(sentence) + 1))]
        )
        facts, tokens = (
            np.array([_facts(form, self.classes.tag(form) if form else "") for form in forms]),
            np.flatnonzero(is_token),
        )
        atoms = {
            prefix + name: facts[tokens + shift, column]
            for prefix, shift in (("", 0), ("<", -1), (">", 1))
            for column, name in enumerate(_FACTS)
        }
        is_mark = np.array([is_written_as_punctuation(forms[at]) for at in tokens], np.float32)
        return Features.binary(features_of(_TEMPLATES, atoms)), _HEAD_START * np.outer(
            2 * is_mark - 1, np.equal(self.names, PUNCTUATION)
        )


@lru_cache(maxsize=2**15)
def _facts(form: str, word_class: str) -> np.ndarray:
    # A Hangul syllable or an accented letter comes apart, since an ending may be only a piece of it.
    letters = normalize("NFD", form.lower())
    shape = "." if is_written_as_punctuation(form) else form and shape_of(form) + "x" * form[0].isascii()
    pieces = [*(letters[:size] for size in (1, 2, 3)), *(letters[-size:] for size in (1, 2, 3, 4, 5))]
    return codes([letters, word_class, shape, str(min(len(form), 7)), *pieces])

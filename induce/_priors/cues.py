"""What untreed text shows about its tags. docs/method/rules.md gives the reasoning."""

from typing import Literal, Self

import numpy as np

from induce._corpus.corpus import Corpus
from induce._corpus.tags import NOUNS, VERBS
from induce._priors.constraints import has_tag
from induce._settings import Settings

_NOMINAL = NOUNS | {"ADJ", "DET", "NUM"}
# Pseudo-counts, so that a rare tag shows little.
_EDGE_SMOOTHING, _BIGRAM_SMOOTHING = 3, 5
_VERB_ORDER_WEIGHT = 0.25


class Cues(Settings):
    # The log odds that a tag opens, and does not close, a stretch between punctuation marks.
    opening: dict[str, float]
    # How often a tag's words occur only once, against the mean of all words; at most 1.
    openness: dict[str, float]
    adpositions: Literal["left", "right"]

    @classmethod
    def of(cls, corpus: Corpus) -> Self:
        assert corpus.details is not None
        opens = np.diff(corpus.details.marks_before, prepend=0) != 0
        opens[corpus.offsets[:-1]] = True
        starts, ends = (
            np.bincount(corpus.tags[edge], minlength=len(corpus.tag_names)) + _EDGE_SMOOTHING
            for edge in (opens, np.roll(opens, -1))
        )
        opening, openness = (
            dict(zip(corpus.tag_names, values.tolist(), strict=True))
            for values in (np.log(starts / ends), _openness(corpus, corpus.details.forms.ids))
        )
        return cls(opening=opening, openness=openness, adpositions=_adposition_side(corpus, opens))


def _openness(corpus: Corpus, forms: np.ndarray) -> np.ndarray:
    """[tags]. All are 1 if no word occurs just once, as when a file has no forms."""
    tags = len(corpus.tag_names)
    words, counts = np.unique(forms.astype(np.int64) * tags + corpus.tags, return_counts=True)
    once, tokens = (
        np.bincount(words[counts == 1] % tags, minlength=tags),
        np.bincount(corpus.tags, minlength=tags),
    )
    if not once.any():
        return np.ones(tags)
    return np.minimum((once + 0.5) / (tokens + 1) / (once.sum() / tokens.sum()), 1)


def _adposition_side(corpus: Corpus, opens: np.ndarray) -> Literal["left", "right"]:
    """By their bigrams with nominal words. The order of verbs and nouns tends to agree, and breaks ties."""

    def log_odds_of_coming_first(first: np.ndarray, second: np.ndarray) -> float:
        before, after = (
            (a[:-1] & b[1:] & ~opens[1:]).sum() + _BIGRAM_SMOOTHING
            for a, b in ((first, second), (second, first))
        )
        return float(np.log(before / after))

    is_adposition, is_nominal = has_tag(corpus, {"ADP"}), has_tag(corpus, _NOMINAL)
    by_adpositions = log_odds_of_coming_first(is_adposition, is_nominal)
    by_verbs = log_odds_of_coming_first(has_tag(corpus, VERBS), is_adposition | is_nominal)
    return "left" if by_adpositions + _VERB_ORDER_WEIGHT * by_verbs > 0 else "right"

"""A sentence as models see it: its words, without the punctuation."""

from typing import NamedTuple, Self

from induce._corpus.punctuation import strip_punctuation
from induce._corpus.sentence import Sentence
from induce._corpus.tags import Tagging


class Words(NamedTuple):
    sentence: Sentence
    positions: list[int]  # [words] each word's place among the sentence's tokens, from 0
    tags: list[str]  # [words]

    @classmethod
    def of(cls, sentence: Sentence, tagging: Tagging) -> Self:
        return cls(sentence, *tagging.words(sentence))

    def gold_heads(self) -> list[int]:
        """The file's tree over these words, which count from 1. For scoring and supervised models only."""
        return strip_punctuation(self.sentence.gold_heads(), self.positions)

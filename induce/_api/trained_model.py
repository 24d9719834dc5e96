"""Saved models from Python."""

import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from induce._chart.engines import choose_engine
from induce._corpus.punctuation import attach_punctuation
from induce._corpus.sentence import Sentence
from induce._corpus.words import Words
from induce._errors import InduceError
from induce._models.parser import Parser
from induce._models.protocol import Generative, Sample
from induce._models.saving import load_parser

_DRAWS_PER_SAMPLE = 10_000


def load_model(folder: str | os.PathLike[str]) -> "TrainedModel":
    """Opens a model that training saved, such as `RUN/Irish/model`."""
    return TrainedModel(load_parser(Path(folder)))


class TrainedModel:
    """What `load_model` returns. A sentence is a list of tags, and may include punctuation.

    For a model that was trained on plain text, it is a list of words.
    """

    def __init__(self, parser: Parser) -> None:
        self._parser, self._engine = parser, choose_engine(device="cpu")

    def __repr__(self) -> str:
        return f"<TrainedModel: {self._parser.model.family} over {len(self.tags)} tags>"

    @property
    def tags(self) -> tuple[str, ...]:
        """The tags of its training data. Any other backs off, with a warning."""
        return self._parser.model.tag_names

    def parse(self, tags: Sequence[str], words: Sequence[str] | None = None) -> list[int]:
        """Each token's head, as in CoNLL-U: counted from 1, with 0 for the root.

        `words` are for models that use them, and for pairing brackets and quotation marks.
        """
        read = self._read(tags, words)
        (heads,) = self._parser.trees([read], self._engine)
        return attach_punctuation(read.sentence, read.positions, heads)

    def log_probability(self, tags: Sequence[str], words: Sequence[str] | None = None) -> float:
        """In nats, of the tags other than punctuation, summed over all their projective trees."""
        read = self._read(tags, words)
        if not read.tags:
            raise InduceError("a sentence of nothing but punctuation has no probability")
        (posterior,) = self._parser.posteriors([read], self._engine)
        if posterior.log_probability is None:
            raise InduceError(f"a {self._parser.model.family} model gives sentences no probability")
        return posterior.log_probability

    def sample(self, count: int = 1, *, max_length: int = 100, seed: int | None = None) -> list[Sample]:
        """Draws from the grammar with `tags` and `heads`. Those over `max_length` words are redone."""
        model = self._parser.model
        if not isinstance(model, Generative):
            raise InduceError(f"a {model.family} model cannot generate sentences")
        if count < 0 or max_length < 1:
            raise InduceError(
                f"count must be 0 or more and max_length 1 or more; got {count} and {max_length}"
            )
        random = np.random.default_rng(seed)

        def draw() -> Sample:
            for _ in range(_DRAWS_PER_SAMPLE):
                if sample := model.sample(random, max_length):
                    return sample
            raise InduceError(f"the grammar hardly ever stops within {max_length} words; raise max_length")

        return [draw() for _ in range(count)]

    def _read(self, tags: Sequence[str], words: Sequence[str] | None) -> Words:
        forms = tags if words is None else words
        example = ["DET", "NOUN"] if self._parser.tagging.classes is None else ["the", "dog"]
        for name, values in (("tags", tags), ("words", forms)):
            if (
                isinstance(values, str)
                or not len(values)
                or not all(isinstance(each, str) for each in values)
            ):
                raise InduceError(f"{name} must be a list of one or more strings, such as {example}")
        if len(forms) != len(tags):
            raise InduceError(f"there are {len(tags)} tags for {len(forms)} words")
        rows = [
            [str(number), form, "_", tag, tag, *"_____"]
            for number, (form, tag) in enumerate(zip(forms, tags, strict=True), 1)
        ]
        ((read,),) = self._parser.groups([Sentence(rows, [], "the sentence", 1)])
        return read

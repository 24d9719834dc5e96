"""What a learner is given."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from induce._chart.engines import Engine
from induce._corpus.corpus import Corpus, read_corpus
from induce._corpus.file_cache import remembered
from induce._corpus.formats.reading import read_sentences, source_name
from induce._corpus.sentence import Sentence
from induce._corpus.tags import Tagging
from induce._corpus.words import Words, read_words
from induce._errors import InduceError
from induce._optimizers.choices import OptimizerSettings
from induce._priors.constraints import Constraints


class Borrowed(NamedTuple):
    name: str
    tagging: Tagging
    trees: Sequence[Words]


@dataclass(frozen=True, eq=False)
class TrainingData:
    """The sentences of data.train. The corpus is read once, however many learners share it."""

    path: Path
    tagging: Tagging
    max_length: int | None
    encoding: str | None = None
    held: Iterable[Sentence] | None = None  # In place of the file: a pipe that is open, or a list.
    trees: Sequence[Words] = ()  # Those of data.trees, with their given heads.
    borrowed: Sequence[Borrowed] = ()

    @property
    def name(self) -> str:
        return source_name(self.path)

    @property
    def has_trees(self) -> bool:
        return bool(self.trees or self.borrowed)

    @property
    def can_be_read_again(self) -> bool:
        return self.held is None or isinstance(self.held, Sequence)

    @cached_property
    def text(self) -> Corpus:
        """The sentences of every length."""
        if self.held is not None:
            return read_corpus(self.held, self.tagging, None)
        return remembered(_read_text, self.path, self.tagging, self.encoding)

    @cached_property
    def corpus(self) -> Corpus:
        """Those within the length limit."""
        return self.text.up_to(self.max_length, self.name)

    def sentences(self) -> Iterator[Sentence]:
        return read_sentences(self.path, self.encoding) if self.held is None else iter(self.held)

    def words(self, reader: str) -> list[Words]:
        """The corpus's sentences with all their columns, trees included. `reader` is named in the error."""
        if not self.can_be_read_again:
            raise InduceError(
                f"{reader} reads data.train twice, which {self.name} does not allow; save it to a file"
            )
        read = read_words(self.sentences(), self.tagging)
        return [words for words in read if 0 < len(words.tags) <= (self.max_length or len(words.tags))]


@dataclass(frozen=True)
class Task:
    """One model's training data, and the settings that all families share."""

    data: TrainingData
    constraints: Constraints
    optimizer: OptimizerSettings
    engine: Engine
    seed: int

    @property
    def corpus(self) -> Corpus:
        return self.data.corpus


def _read_text(path: Path, tagging: Tagging, encoding: str | None) -> Corpus:
    return read_corpus(read_sentences(path, encoding), tagging, None)

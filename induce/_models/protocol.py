"""What the trainer and the parser need of a model.

A family of models is a module of this package, listed in `families.py`, with a YAML file in conf/model/.
It exports `ModelSettings`, `start_learning(settings, task) -> Learner` and `restore(Saved) -> Model`.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, NamedTuple, Protocol, runtime_checkable

import numpy as np

from induce._chart.engines import Engine
from induce._corpus.corpus import Corpus, read_corpus
from induce._corpus.reading import read_sentences, source_name
from induce._corpus.remembering import remembered
from induce._corpus.sentence import Sentence
from induce._corpus.tags import Tagging
from induce._corpus.words import Words
from induce._models.constraints import Constraints
from induce._optimizers.choices import OptimizerSettings
from induce._optimizers.protocol import Arrays

Decoder = Literal["viterbi", "mbr"]


class Saved(NamedTuple):
    """A model's contents: plain JSON values, and arrays."""

    description: dict[str, Any]
    arrays: Arrays


def is_list_of_names(value: object) -> bool:
    """For checking a saved description, which may have been edited."""
    return isinstance(value, list) and all(isinstance(name, str) for name in value)


class Model(Protocol):
    @property
    def family(self) -> str: ...

    @property
    def supervised(self) -> bool:
        """Whether it learned from gold trees."""

    @property
    def tag_names(self) -> tuple[str, ...]:
        """The tags of its training data. It must parse others too."""

    def parse(self, sentences: Sequence[Words], decoder: Decoder, engine: Engine) -> list[list[int]]:
        """A single-rooted tree for each sentence, none of which is empty. Heads count from 1; 0 is root."""

    def saved(self) -> Saved: ...


class Posterior(NamedTuple):
    """What a model believes of one sentence."""

    log_probability: float | None  # None if the model gives sentences no probability
    arcs: np.ndarray  # [head, dependent] probabilities, with the root's on the diagonal


class Sample(NamedTuple):
    """A sentence and its tree. Heads count from 1, and 0 is the root."""

    tags: list[str]
    heads: list[int]


# What some models can do besides.


@runtime_checkable
class Probabilistic(Protocol):
    def posteriors(self, sentences: Sequence[Words], engine: Engine) -> list[Posterior]: ...


@runtime_checkable
class Generative(Protocol):
    def sample(self, random: np.random.Generator, max_length: int) -> Sample | None:
        """One draw from the grammar, or None if it grew beyond `max_length` words."""


@runtime_checkable
class Refined(Protocol):
    @property
    def needs(self) -> set[str]:
        """What it reads besides tags: FORM, and the names in FEATS."""


@runtime_checkable
class Bounded(Protocol):
    def with_depth(self, depth: int | None) -> Model:
        """The same model, with this bound on its stack while it parses."""


@runtime_checkable
class Tabulated(Protocol):
    def probabilities(self) -> dict[str, Any]:
        """`tags`; `attach` [head, side, dependent]; `stop` [tag, side, has_child]; `root` [tag]."""


@dataclass(frozen=True)
class Task:
    """One model's training data, and the settings that all families share."""

    train: Path
    tagging: Tagging
    max_length: int | None
    constraints: Constraints
    optimizer: OptimizerSettings
    engine: Engine
    seed: int
    encoding: str | None = None
    piped: Iterable[Sentence] | None = None  # The sentences, if `train` is a pipe that was opened already.

    def changed(self, **changes: Any) -> "Task":
        """With other settings for the same corpus, which is not read again: it may have come from a pipe."""
        task = replace(self, **changes)
        vars(task)["corpus"] = self.corpus
        return task

    def sentences(self) -> Iterator[Sentence]:
        return read_sentences(self.train, self.encoding) if self.piped is None else iter(self.piped)

    @cached_property
    def corpus(self) -> Corpus:
        if self.piped is not None:
            return read_corpus(self.piped, self.tagging, self.max_length, source_name(self.train))
        return remembered(_read_corpus, self.train, self.tagging, self.max_length, self.encoding)


def _read_corpus(path: Path, tagging: Tagging, max_length: int | None, encoding: str | None) -> Corpus:
    return read_corpus(read_sentences(path, encoding), tagging, max_length, source_name(path))


class Learner(Protocol):
    """A model in training. The trainer counts the iterations, so it can stop and go on at any of them."""

    @property
    def iterations(self) -> int:
        """The most that it wants."""

    def step(self, iteration: int) -> dict[str, float] | None:
        """Takes the iteration with this number, from 0, and returns its measurements. None once converged."""

    def state(self) -> Arrays:
        """All that `restore` needs to go on exactly as if training had never stopped."""

    def restore(self, state: Arrays) -> None: ...

    def model(self) -> Model: ...

    def results(self) -> dict[str, Any]:
        """Its entries in results.json."""

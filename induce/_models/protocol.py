"""What the trainer and the parser need of a model.

A family of models is a module of this package, listed in `families.py`, with a YAML file in conf/model/.
It exports `ModelSettings`, `start_learning(settings, task) -> Learner` and `restore(Saved) -> Model`.
"""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple, Protocol, runtime_checkable

import numpy as np

from induce._chart.engines import Engine
from induce._corpus.words import Words
from induce._optimizers.protocol import Arrays

Decoder = Literal["viterbi", "mbr"]


class Saved(NamedTuple):
    """A model's contents: plain JSON values, and arrays."""

    description: dict[str, Any]
    arrays: Arrays


def prefixed(name: object, arrays: Arrays) -> Arrays:
    """For keeping the arrays of several parts together."""
    return {f"{name}.{key}": array for key, array in arrays.items()}


def part_of(arrays: Arrays, name: object) -> Arrays:
    prefix = f"{name}."
    return {key.removeprefix(prefix): array for key, array in arrays.items() if key.startswith(prefix)}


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

    def confidence(self, heads: Sequence[int]) -> np.ndarray:
        """[words] the probability of each one's arc in a tree."""
        return self.arcs[[head - 1 if head else word for word, head in enumerate(heads)], range(len(heads))]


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
class Taught(Protocol):
    @property
    def known_trees(self) -> frozenset[str]:
        """The digests of the sentences whose trees it was given."""


@runtime_checkable
class Bounded(Protocol):
    def with_depth(self, depth: int | None) -> Model:
        """The same model, with this bound on its stack while it parses."""


@runtime_checkable
class Tabulated(Protocol):
    def probabilities(self) -> dict[str, Any]:
        """`tags`; `attach` [head, side, dependent]; `stop` [tag, side, has_child]; `root` [tag]."""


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


def kind_of(model: Model) -> str:
    """As a message names it."""
    if model.family == "arc_crf":
        return "a model trained with data.trees or data.borrow"
    return f"{'an' if model.family[0] in 'aeiou' else 'a'} {model.family} model"

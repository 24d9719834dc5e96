"""Weights from other treebanks, as in chapter 4 of Zhang's thesis.

An arc's score is the sum of shared weights and of its treebank's own. The own ones take up what is peculiar
to a source, and are then left behind. A source in the target's language hands those over too.
"""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from induce._console import progress, say
from induce._corpus.corpus import Corpus
from induce._corpus.words import Words
from induce._models.arc_crf.lesson import Lesson, lessons_of
from induce._models.grammars import dmv
from induce._models.grammars.learning import GrammarLearner
from induce._models.task import Borrowed, Task, TrainingData
from induce._priors.order.beliefs import WordOrder
from induce._priors.order.reading import read_word_order

_GUIDE_ITERATIONS, _GUIDE_LENGTH = 20, 15
# All sources together give about so many words. More of each teaches its peculiarities, and little else.
_WORDS, _LEAST_WORDS_OF_A_SOURCE = 60_000, 3_000
_SHARE_OF_ONE_LANGUAGE = 0.5  # Of the target's tokens that the source has too.


class Source(NamedTuple):
    trees: Sequence[Words]
    word_order: WordOrder
    lessons: list[Lesson]
    is_same_language: bool


def prepare_sources(task: Task) -> list[Source]:
    borrowed = task.data.borrowed
    words = max(_WORDS // max(len(borrowed), 1), _LEAST_WORDS_OF_A_SOURCE)
    with progress() as bar:
        return [
            _prepare(each, str(index), words, task)
            for index, each in enumerate(bar.track(borrowed, description="Borrowing"))
        ]


def _prepare(source: Borrowed, owner: str, words: int, task: Task) -> Source:
    """The weights correct a guide, so each source needs one that has learned from its own text."""
    limit = max(_GUIDE_LENGTH, min(len(each.tags) for each in source.trees))
    data = TrainingData(
        Path(source.name), source.tagging, limit, held=[each.sentence for each in source.trees]
    )
    # What the user has stated is the target's word order.
    constraints = task.constraints.model_copy(
        update={"word_order": None if task.constraints.word_order is None else "auto"}
    )
    learner = GrammarLearner(dmv.ModelSettings(), replace(task, data=data, constraints=constraints))
    for iteration in range(min(learner.iterations, _GUIDE_ITERATIONS)):
        if learner.step(iteration) is None:
            break
    trees = source.trees[:: -(-len(data.text.tags) // words)]
    is_same_language = _share_known(task.data.text, data.text) >= _SHARE_OF_ONE_LANGUAGE
    say(
        f"Borrowing {len(trees):,} trees of {source.name}"
        + ", which has the target's words" * is_same_language
    )
    order = read_word_order(data.text)
    return Source(
        trees,
        order,
        lessons_of(trees, learner.model(), order, task.engine, True, "" if is_same_language else owner),
        is_same_language,
    )


def _share_known(text: Corpus, other: Corpus) -> float:
    assert text.details and other.details
    known = set(other.details.forms.names) - {"_", *map(str.lower, other.tag_names)}
    return float(
        np.array([form in known for form in text.details.forms.names])[text.details.forms.ids].mean()
    )

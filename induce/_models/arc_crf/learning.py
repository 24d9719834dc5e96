"""Training with trees: the guide's iterations, then passes over borrowed trees, then over the user's."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from induce._corpus.sentence import UNKNOWN
from induce._corpus.words import Words
from induce._labels.by_rules import RuleLabeller
from induce._labels.learned import Example, learn_labeller
from induce._labels.protocol import Labeller
from induce._linear.weights import AdaGrad, empty_table
from induce._models.arc_crf.borrowing import prepare_sources
from induce._models.arc_crf.lesson import Lesson, lessons_of, take_pass
from induce._models.arc_crf.model import ArcCRF, Description, Guide
from induce._models.parser import supplied_columns
from induce._models.protocol import Learner, part_of, prefixed
from induce._models.task import Task
from induce._optimizers.protocol import Arrays
from induce._priors.order.reading import read_word_order

_PASSES = 4
# The step size grows with the root of the number of given heads, since a few mislead more than many.
_RATE_FOR_ONE_HEAD, _LARGEST_RATE = 0.004, 0.12
_BORROWED_PASSES, _BORROWED_RATE = 2, 0.05
_TRUST_IN_OTHER_LANGUAGES = 0.6  # Their weights fit them better than they fit the target.
_DAMPING = 1
_WEIGHTS_FOR_A_WORD = 400
_USED_COLUMNS = {"FORM", "Case", "VerbForm"}


class ArcLearner:
    def __init__(self, guide: Learner, task: Task) -> None:
        self._guide_learner, self._task, self._trees = guide, task, task.data.trees
        self._given_heads = sum(head != UNKNOWN for words in self._trees for head in words.given or ())
        self._sources = prepare_sources(task)
        self._borrowed_passes = _BORROWED_PASSES if self._sources else 0
        self._all_passes = self._borrowed_passes + (_PASSES if self._trees else 0)
        self.iterations = guide.iterations + self._all_passes
        taught = [*self._trees, *(words for source in self._sources for words in source.trees)]
        start = empty_table(_WEIGHTS_FOR_A_WORD * sum(len(words.tags) for words in taught))
        self._optimizer, self._passes = AdaGrad(start, _BORROWED_RATE, _DAMPING), 0
        self._description = Description(
            tags=tuple(
                sorted({*task.corpus.tag_names, *(tag for words in self._trees for tag in words.tags)})
            ),
            word_order=read_word_order(task.data.text, task.constraints.word_order),
            borrows=bool(self._sources),
            needs=tuple(sorted(supplied_columns(self._trees) & _USED_COLUMNS)),
            known_trees=tuple(sorted({words.sentence.digest() for words in self._trees})),
        )

    def step(self, iteration: int) -> dict[str, float] | None:
        guide = self._guide_learner
        if not self._passes and iteration < guide.iterations and (measurements := guide.step(iteration)):
            return measurements
        if self._passes == self._all_passes:
            return None
        if self._passes == self._borrowed_passes:
            rate = min(_RATE_FOR_ONE_HEAD * self._given_heads**0.5, _LARGEST_RATE)
            self._optimizer = AdaGrad(self._weights(), rate, _DAMPING)
        is_borrowed = self._passes < self._borrowed_passes
        lessons = (
            [each for source in self._sources for each in source.lessons] if is_borrowed else self._lessons
        )
        loss = take_pass(lessons, self._optimizer, np.random.default_rng([self._task.seed, self._passes]))
        self._passes += 1
        return {"objective": guide.results()["objective"], "tree_loss": loss}

    def state(self) -> Arrays:
        own = prefixed("arcs", self._optimizer.state()) | {"passes": np.array([self._passes])}
        return prefixed("guide", self._guide_learner.state()) | own

    def restore(self, state: Arrays) -> None:
        self._guide_learner.restore(part_of(state, "guide"))
        self._optimizer.restore(part_of(state, "arcs"))
        self._passes = int(state["passes"][0])

    def model(self) -> ArcCRF:
        return ArcCRF(
            self._trained_guide if self._passes else self._guide(), self._weights(), self._description
        )

    def labeller(self, rules: RuleLabeller | None) -> Labeller | None:
        """The borrowed labels correct the rules', and the user's own correct those."""
        order, seed = self._description.word_order, self._task.seed
        borrowed = [
            Example(
                source.trees,
                self._completed(source.trees),
                source.word_order,
                rules and rules.model_copy(update={"word_order": source.word_order}),
            )
            for source in self._sources
        ]
        draft = learn_labeller(borrowed, order, rules, seed, with_subtypes=False)
        own = [Example(self._trees, self._completed(self._trees), order, draft)] if self._trees else []
        return learn_labeller(own, order, draft, seed, with_subtypes=True)

    def results(self) -> dict[str, Any]:
        heads = [words.given or [] for words in self._trees]
        return self._guide_learner.results() | {
            "trees": len(heads),
            "partial_trees": sum(UNKNOWN in each for each in heads),
            "given_heads": self._given_heads,
            "crossing_arcs": sum(lesson.crossing_arcs for lesson in self._lessons),
            "borrowed_trees": sum(len(source.trees) for source in self._sources),
            "transfer": not heads,
        }

    def _weights(self) -> np.ndarray:
        is_foreign = self._passes <= self._borrowed_passes and not any(
            each.is_same_language for each in self._sources
        )
        return self._optimizer.mean(_TRUST_IN_OTHER_LANGUAGES if is_foreign else 1)

    def _guide(self) -> Guide:
        guide = self._guide_learner.model()
        assert isinstance(guide, Guide)
        return guide

    @cached_property
    def _trained_guide(self) -> Guide:
        return self._guide()

    @cached_property
    def _lessons(self) -> list[Lesson]:
        if not self._trees:
            return []
        description = self._description
        return lessons_of(
            self._trees, self._trained_guide, description.word_order, self._task.engine, description.borrows
        )

    def _completed(self, trees: Sequence[Words]) -> list[list[int]]:
        """A label depends on the arcs around it, so the model fills in the unknown ones."""
        partial = [words for words in trees if UNKNOWN in (words.given or ())]
        guesses = iter(self.model().parse(partial, "mbr", self._task.engine) if partial else ())
        return [
            [guess if head == UNKNOWN else head for head, guess in zip(given, next(guesses), strict=True)]
            if UNKNOWN in given
            else given
            for given in (words.given or [] for words in trees)
        ]

"""Training the beam parser: an averaged perceptron, one epoch to an iteration."""

from typing import Any

import numpy as np

from induce._console import warn
from induce._models.beam_parser.model import BeamParser
from induce._models.beam_parser.search import NO_BOUND, Lesson, search
from induce._models.beam_parser.sentences import Sentences, xpos_of
from induce._models.beam_parser.settings import BeamSettings
from induce._models.beam_parser.states import CHOICES, SYSTEM_NUMBERS
from induce._models.beam_parser.templates import features_of
from induce._models.task import Task
from induce._optimizers.protocol import Arrays
from induce._transitions.systems import SYSTEMS
from induce._transitions.trees import lift, with_final_root

# The table of weights grows with the corpus, in powers of two.
_ROWS_PER_WORD, _LEAST_BITS, _MOST_BITS = 16, 16, 24


class BeamLearner:
    def __init__(self, settings: BeamSettings, task: Task) -> None:
        self._settings, self._task, self.iterations = settings, task, settings.epochs
        if not task.constraints.are_off:
            warn("constraints have no effect on the beam parser; model.depth bounds its stack")
        sentences = task.data.words("the beam parser")
        has_xpos = settings.xpos and any(xpos_of(words) != words.tags for words in sentences)
        self._xpos_names = frozenset(tag for words in sentences if has_xpos for tag in xpos_of(words))
        self._sentences = Sentences.of(sentences, has_xpos, settings.forms)

        self._actions, self._lifted_arcs = np.zeros(2 * len(self._sentences.words), np.int8), 0
        for words, offset in zip(sentences, self._sentences.offsets[:-1], strict=True):
            heads, lifted = lift(words.gold_heads())
            actions = SYSTEMS[settings.system].oracle(with_final_root(heads))
            self._actions[2 * offset : 2 * offset + len(actions)] = actions
            self._lifted_arcs += lifted

        bits = min(max((_ROWS_PER_WORD * len(task.corpus.tags)).bit_length(), _LEAST_BITS), _MOST_BITS)
        # Both hold whole numbers, so no rounding depends on where training stopped.
        self._weights = np.zeros((2**bits, CHOICES), np.float32)
        self._dated_updates = np.zeros((2**bits, CHOICES))
        self._sentences_seen = 0

    def step(self, iteration: int) -> dict[str, float]:
        settings, (words, offsets) = self._settings, self._sentences
        system = SYSTEM_NUMBERS[settings.system]
        features = features_of(settings.system, settings.features == "limited")
        order = np.random.default_rng([self._task.seed, iteration]).permutation(len(offsets) - 1)
        lesson = Lesson(self._actions, self._dated_updates, self._sentences_seen)
        heads = np.zeros(len(words), np.int32)
        updates = search(
            system, features, self._weights, words, offsets, order, settings.beam, NO_BOUND, lesson, heads
        )
        self._sentences_seen += len(order)
        return {"updates": updates}

    def state(self) -> Arrays:
        places = np.flatnonzero((self._weights != 0) | (self._dated_updates != 0))
        return {
            "places": places.astype(np.uint32),
            "weights": self._weights.flat[places],
            "dated_updates": self._dated_updates.flat[places],
            "sentences_seen": np.array([self._sentences_seen]),
        }

    def restore(self, state: Arrays) -> None:
        for name, table in (("weights", self._weights), ("dated_updates", self._dated_updates)):
            table.fill(0)
            table.flat[state["places"]] = state[name]
        self._sentences_seen = int(state["sentences_seen"][0])

    def model(self) -> BeamParser:
        """The mean of the weights after each sentence, rounded as it will be saved."""
        mean = self._dated_updates / -max(self._sentences_seen, 1)
        mean += self._weights
        weights = mean.astype(np.float16).astype(np.float32)
        return BeamParser(self._settings, self._task.corpus.tag_names, self._xpos_names, weights)

    def results(self) -> dict[str, Any]:
        return {"lifted_arcs": self._lifted_arcs}

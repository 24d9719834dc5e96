"""The sibling model: whether a head stops, and what it takes next, depend on its last dependent's tag."""

from functools import partial
from typing import Literal

import numpy as np

from induce._models.grammars.learning import GrammarLearner, GrammarSettings
from induce._models.grammars.restoring import restore_grammar
from induce._models.grammars.vocabulary import Vocabulary


class ModelSettings(GrammarSettings):
    name: Literal["sibling"] = "sibling"

    def states(self, tags: int) -> int:
        return tags + 1

    def successors(self, vocabulary: Vocabulary) -> np.ndarray:
        return vocabulary.sibling_successors()


start_learning = GrammarLearner
restore = partial(restore_grammar, "sibling")

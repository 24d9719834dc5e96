"""The DMV with extended valence: a head's first dependent on a side is drawn apart from its later ones."""

from functools import partial
from typing import Literal

import numpy as np

from induce._models.grammars.learning import GrammarLearner, GrammarSettings
from induce._models.grammars.restoring import restore_grammar
from induce._models.grammars.vocabulary import Vocabulary


class ModelSettings(GrammarSettings):
    name: Literal["extended_valence"] = "extended_valence"

    def states(self, tags: int) -> int:
        return 2

    def successors(self, vocabulary: Vocabulary) -> np.ndarray:
        return np.ones((2, len(vocabulary.symbol_tags)), np.int64)


start_learning = GrammarLearner
restore = partial(restore_grammar, "extended_valence")

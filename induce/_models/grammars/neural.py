"""The sibling model with its weights from a small network. `weights/network.py` has the network."""

from functools import partial
from typing import Literal

import numpy as np

from induce._models.grammars.learning import GrammarLearner, GrammarSettings
from induce._models.grammars.likelihood import Parameterization
from induce._models.grammars.restoring import restore_grammar
from induce._models.grammars.vocabulary import Vocabulary
from induce._settings import Count


class ModelSettings(GrammarSettings):
    name: Literal["neural"] = "neural"
    dimensions: Count = 32

    def states(self, tags: int) -> int:
        return tags + 1

    def successors(self, vocabulary: Vocabulary) -> np.ndarray:
        return vocabulary.sibling_successors()

    def parameterize(
        self, vocabulary: Vocabulary, seed: int, device: str
    ) -> tuple[Parameterization, np.ndarray]:
        # The saved model is the tables that the network gives, so parsing never imports torch.
        from induce._models.grammars.weights.network import Neural

        neural = Neural(vocabulary, self.dimensions, seed, device)
        return neural, neural.first_weights


start_learning = GrammarLearner
restore = partial(restore_grammar, "neural")

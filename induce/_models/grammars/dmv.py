"""The dependency model with valence, with the features of Berg-Kirkpatrick et al. (2010) and the thesis."""

from functools import partial
from typing import Literal

from induce._models.grammars.learning import GrammarLearner, GrammarSettings
from induce._models.grammars.restoring import restore_grammar


class ModelSettings(GrammarSettings):
    name: Literal["dmv"] = "dmv"


start_learning = GrammarLearner
restore = partial(restore_grammar, "dmv")

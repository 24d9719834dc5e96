"""Several grammars in one model, decoded by minimum risk on their mean marginals."""

from induce._models.ensemble.learning import EnsembleLearner as start_learning
from induce._models.ensemble.learning import EnsembleSettings as ModelSettings
from induce._models.ensemble.model import restore

__all__ = ["ModelSettings", "restore", "start_learning"]

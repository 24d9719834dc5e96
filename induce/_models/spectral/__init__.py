"""Split head automata learned from trees, as in chapters 5 and 6 of Luque's thesis."""

from induce._models.spectral.learning import SpectralLearner as start_learning
from induce._models.spectral.model import restore
from induce._models.spectral.settings import SpectralSettings as ModelSettings

__all__ = ["ModelSettings", "restore", "start_learning"]

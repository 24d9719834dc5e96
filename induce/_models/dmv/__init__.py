"""The dependency model with valence, with the features of Berg-Kirkpatrick et al. (2010) and the thesis."""

from induce._models.dmv.learning import DmvLearner as start_learning
from induce._models.dmv.learning import DmvSettings as ModelSettings
from induce._models.dmv.model import restore

__all__ = ["ModelSettings", "restore", "start_learning"]

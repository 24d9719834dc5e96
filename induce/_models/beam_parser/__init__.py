"""The supervised transition-based parser of section 4.5 of the thesis, for three transition systems."""

from induce._models.beam_parser.learning import BeamLearner as start_learning
from induce._models.beam_parser.model import restore
from induce._models.beam_parser.settings import BeamSettings as ModelSettings

__all__ = ["ModelSettings", "restore", "start_learning"]

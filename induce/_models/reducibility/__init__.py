"""Mareček's Gibbs sampler of projective trees, which needs no universal tags."""

from induce._models.reducibility.learning import SamplingLearner as start_learning
from induce._models.reducibility.model import restore
from induce._models.reducibility.settings import ReducibilitySettings as ModelSettings

__all__ = ["ModelSettings", "restore", "start_learning"]

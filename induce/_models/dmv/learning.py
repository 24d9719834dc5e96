"""Training the DMV."""

import math
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from induce._chart.bound import Bound
from induce._chart.engines import Engine
from induce._chart.grammar import Constrained, Grammar
from induce._console import warn
from induce._errors import InduceError
from induce._models.dmv.features import dmv_features
from induce._models.dmv.model import Dmv
from induce._models.likelihood import Likelihood
from induce._models.protocol import Task
from induce._optimizers.lbfgs import minimize
from induce._optimizers.protocol import Arrays, dot
from induce._settings import NonNegative, Settings

_RANDOM_SPREAD = 0.1
_HARMONIC_FIT_ITERATIONS = 100


class DmvSettings(Settings):
    name: Literal["dmv"] = "dmv"
    start: Literal["uniform", "harmonic", "random"] = "uniform"
    l2: NonNegative = 10


class DmvLearner:
    def __init__(self, settings: DmvSettings, task: Task) -> None:
        self._task, self.iterations = task, task.optimizer.iterations
        data = _with_trees(task.constraints.apply(task.corpus), task)
        features = dmv_features(task.corpus.tag_names)
        self._likelihood = Likelihood(features, data, task.engine, settings.l2)

        weights = np.zeros(features.features)
        if settings.start == "random":
            weights = np.random.default_rng(task.seed).normal(0, _RANDOM_SPREAD, features.features)
        elif settings.start == "harmonic":
            objective = self._likelihood.given_counts(_harmonic_counts(data, task.engine))
            weights = minimize(objective, weights, _HARMONIC_FIT_ITERATIONS)
        # This first pass is not timed, since it may have to compile the kernel.
        self._initial_log_likelihood = self._likelihood.log_likelihood(weights)
        self._optimizer = task.optimizer.start(self._likelihood, self._likelihood(weights), task.seed)

    def step(self, iteration: int) -> dict[str, float] | None:
        if not self._optimizer.step(iteration):
            return None
        _, value, gradient = self._optimizer.point
        return {"objective": value, "gradient_norm": math.sqrt(dot(gradient, gradient))}

    def state(self) -> Arrays:
        effort = np.array([self._likelihood.evaluations, self._likelihood.seconds])
        return {**self._optimizer.state(), "effort": effort}

    def restore(self, state: Arrays) -> None:
        self._optimizer.restore(state)
        self._likelihood.evaluations, self._likelihood.seconds = int(state["effort"][0]), state["effort"][1]

    def model(self) -> Dmv:
        return Dmv(self._task.corpus.tag_names, self._likelihood.grammar(self._optimizer.point.weights))

    def results(self) -> dict[str, Any]:
        return {
            "skipped_sentences": len(self._task.corpus) - self._likelihood.sentences,
            "features": len(self._optimizer.point.weights),
            "initial_log_likelihood": self._initial_log_likelihood,
            "objective": self._optimizer.point.value,
            "evaluations": self._likelihood.evaluations,
            "gradient_seconds": self._likelihood.seconds,
        }


def _with_trees(data: Constrained, task: Task) -> Constrained:
    """Without the sentences that no tree fits. Only constraints give zeros, so any grammar can tell which."""
    heads = task.engine.chart(data).best_heads(_all_ones(data))
    fitting = (heads[data.corpus.offsets[:-1]] >= 0).nonzero()[0]
    if len(fitting) == len(data.corpus):
        return data
    if not len(fitting):
        raise InduceError(f"no sentence of {task.train} has a tree that meets the constraints; loosen them")
    skipped = f"{len(data.corpus) - len(fitting)} of the {len(data.corpus)} sentences of {task.train}"
    warn(f"left out {skipped}: no tree meets the constraints")
    return data.select(fitting)


def _harmonic_counts(data: Constrained, engine: Engine) -> Grammar:
    """An E-step with no bound in which an arc weighs 1 / its length, and everything else 1."""
    distance = -np.log(np.maximum(np.arange(len(data.distance)), 1))
    ones = _all_ones(data)
    # Every tree has the same number of arcs, so this changes no count, and suits the kernel's range.
    grammar = ones._replace(attach=ones.attach - np.log(4 * len(ones.root)))
    return engine.chart(replace(data, distance=distance, bound=Bound())).expect(grammar)[1]


def _all_ones(data: Constrained) -> Grammar:
    tags = len(data.corpus.tag_names)
    return Grammar(np.zeros((tags, 2, tags)), np.zeros((tags, 2, 2, 2)), np.zeros(tags))

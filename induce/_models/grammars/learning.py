"""Training a head automaton grammar on the likelihood of the trees that the constraints allow."""

import math
from dataclasses import replace
from functools import partial
from typing import Any, Literal

import numpy as np

from induce._chart.bound import Bound
from induce._chart.engines import Engine
from induce._chart.grammar import Constrained, Grammar
from induce._console import progress, warn
from induce._errors import InduceError
from induce._models.capacity import check_capacity
from induce._models.grammars.likelihood import Likelihood, Parameterization
from induce._models.grammars.model import HeadGrammar, with_states
from induce._models.grammars.vocabulary import Vocabulary
from induce._models.grammars.weights.features import automaton_features
from induce._models.task import Task
from induce._optimizers.lbfgs import minimize
from induce._optimizers.protocol import Arrays, dot
from induce._priors.prior import Prior
from induce._settings import Natural, NonNegative, Settings

_RANDOM_SPREAD = 0.1
_FIT_ITERATIONS = 100
_DMV_L2 = 10
_BYTES_FOR_A_CELL = 1100  # Its features, the history of L-BFGS, and their copies in a checkpoint.


class GrammarSettings(Settings):
    """A family overrides the methods in which it differs from the featurized DMV."""

    name: str
    start: Literal["uniform", "harmonic", "random", "dmv"] = "uniform"
    start_iterations: Natural = 50  # Of the DMV that makes the `dmv` start.
    l2: NonNegative = 10
    words: Natural = 0
    feats: tuple[str, ...] = ()

    def states(self, tags: int) -> int:
        """Those on which the choice of a dependent depends."""
        return 1

    def successors(self, vocabulary: Vocabulary) -> np.ndarray | None:
        """[state, symbol] where each dependent takes a head's automaton. None is the DMV's."""
        return None

    def parameterize(
        self, vocabulary: Vocabulary, seed: int, device: str
    ) -> tuple[Parameterization, np.ndarray]:
        """With the weights of a grammar that is uniform, or nearly."""
        features = automaton_features(vocabulary, self.successors(vocabulary))
        return features, np.zeros(features.features)


class GrammarLearner:
    def __init__(self, settings: GrammarSettings, task: Task) -> None:
        self._family, self._task, self.iterations = settings.name, task, task.optimizer.iterations
        self._vocabulary = Vocabulary.of(task.corpus, settings.words, settings.feats)
        tags, symbols = len(self._vocabulary.tags), len(self._vocabulary.symbol_tags)
        check_capacity(settings.name, symbols, settings.states(tags), _BYTES_FOR_A_CELL)
        self._prior = Prior.of(task.constraints, task.corpus, task.data.text)
        self._successors = settings.successors(self._vocabulary)
        data = replace(self._prior.apply(task.corpus), corpus=self._vocabulary.encode(task.corpus))
        data = replace(_with_trees(data, task), successors=self._successors)
        parameterization, weights = settings.parameterize(self._vocabulary, task.seed, task.engine.device)
        self._likelihood = Likelihood(parameterization, data, task.engine, settings.l2)

        if settings.start == "random":
            weights = weights + np.random.default_rng(task.seed).normal(0, _RANDOM_SPREAD, len(weights))
        elif settings.start != "uniform":
            with progress() as bar:
                bar.add_task(f"Making the {settings.start} start", total=None)
                counts = _first_counts(settings, data, self._vocabulary, task.engine)
                weights = minimize(self._likelihood.given_counts(counts), weights, _FIT_ITERATIONS)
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

    def model(self) -> HeadGrammar:
        grammar = self._likelihood.grammar(self._optimizer.point.weights)
        prior = self._prior.for_parsing()
        model = HeadGrammar(self._family, self._vocabulary, grammar, self._successors, prior)
        if prior is None or not self.iterations:
            return model
        marginals = partial(model.marginals, engine=self._task.engine)
        return replace(model, prior=prior.with_markers(self._task.data.text, marginals))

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
    heads = task.engine.chart(replace(data, bias=None)).best_heads(
        Grammar.of_ones(len(data.corpus.tag_names))
    )
    fitting = (heads[data.corpus.offsets[:-1]] >= 0).nonzero()[0]
    if len(fitting) == len(data.corpus):
        return data
    if not len(fitting):
        raise InduceError(
            f"no sentence of {task.data.name} has a tree that meets the constraints; loosen them"
        )
    skipped = f"{len(data.corpus) - len(fitting)} of the {len(data.corpus)} sentences of {task.data.name}"
    warn(f"left out {skipped}: no tree meets the constraints")
    return data.select(fitting)


def _first_counts(
    settings: GrammarSettings, data: Constrained, vocabulary: Vocabulary, engine: Engine
) -> Grammar:
    """The expected counts to which the first weights are fitted."""
    if settings.start == "harmonic":
        # No bound; an arc weighs 1 / its length, and everything else 1.
        data = replace(data, distance=-np.log(np.maximum(np.arange(len(data.distance)), 1)), bound=Bound())
        ones = Grammar.of_ones(len(data.corpus.tag_names))
        # Every tree has the same number of arcs, so this changes no count, and suits the kernel's range.
        grammar = ones._replace(attach=ones.attach - np.log(4 * len(ones.root)))
    else:
        features = automaton_features(vocabulary, None)
        dmv = Likelihood(features, replace(data, successors=None), engine, _DMV_L2)
        grammar = dmv.grammar(minimize(dmv, np.zeros(features.features), settings.start_iterations))
    if data.successors is not None:
        grammar = with_states(grammar, len(data.successors))
    return engine.chart(data).expect(grammar)[1]

"""Times value and gradient on real treebanks, beside other libraries' charts on the same sentences.

The programs take turns, so a busy machine slows them alike. Trust the ratios more than the milliseconds.
"""

import argparse
import sys
import time
import warnings
from collections.abc import Callable
from statistics import median

import numpy as np
import torch
from torch_struct import DependencyCRF

from induce._chart.engines import choose_engine
from induce._cli.exiting import exit_status
from induce._corpus.corpus import Corpus, read_corpus
from induce._corpus.reading import read_sentences
from induce._corpus.releases import find_treebanks
from induce._corpus.tags import FUNCTION_WORDS, Tagging
from induce._models.constraints import Constraints
from induce._models.dmv.features import dmv_features
from induce._models.likelihood import Likelihood
from induce._optimizers.lbfgs import minimize
from induce._reporting.terminal import format_table, show

Program = Callable[[], object]

CONSTRAINTS = Constraints(
    depth=1, relaxation=3, root="verb_otherwise_noun", function_words=tuple(FUNCTION_WORDS)
)


def fused(corpus: Corpus) -> Program:
    """From feature weights to their gradient, at weights that training has reached."""
    features = dmv_features(corpus.tag_names)
    objective = Likelihood(features, CONSTRAINTS.apply(corpus), choose_engine("fused", threads=1), l2=10)
    weights = minimize(objective, np.zeros(features.features), iterations=20)
    return lambda: objective(weights)


def torch_struct(corpus: Corpus) -> Program:
    """Marginals with no bound and no valence, in float32, with a batch for each length."""
    warnings.filterwarnings("ignore", message=".*arg_constraints")
    lengths, counts = np.unique(corpus.lengths, return_counts=True)
    batches = [torch.randn(count, n, n, requires_grad=True) for n, count in zip(lengths, counts, strict=True)]
    return lambda: [DependencyCRF(scores, multiroot=False).marginals for scores in batches]


def interleaved_seconds(programs: dict[str, Program], rounds: int) -> dict[str, float]:
    """Each program's median time, after a first round that warms it up."""
    times: dict[str, list[float]] = {name: [] for name in programs}
    for _ in range(rounds + 1):
        for name, program in programs.items():
            start = time.perf_counter()
            program()
            times[name].append(time.perf_counter() - start)
    return {name: median(seconds[1:]) for name, seconds in times.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=7)
    rounds = parser.parse_args().rounds
    torch.set_num_threads(1)
    (treebank,) = find_treebanks(None, "1.1", "Basque")
    corpus = read_corpus(read_sentences(treebank.train), Tagging(), 15)
    seconds = interleaved_seconds(
        {"torch-struct": torch_struct(corpus), "fused, D=1, C=3": fused(corpus)}, rounds
    )
    rows = [
        (name, f"{1000 * each:.2f}", f"{seconds['torch-struct'] / each:.1f}")
        for name, each in seconds.items()
    ]
    show(format_table(["Basque, up to 15 words", "ms", "× torch-struct"], rows))


if __name__ == "__main__":
    sys.exit(exit_status(main))

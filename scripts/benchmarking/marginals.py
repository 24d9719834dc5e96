"""Arc marginals from random float32 weights, with a batch for each sentence length: ours and the peers'."""

import warnings
from collections.abc import Iterator

import numpy as np
import torch
import torch_struct

from induce import LeftCornerCRF
from induce._corpus.corpus import Corpus
from induce._timing import Program


def supar_marginals(corpus: Corpus, device: str) -> Program:
    from supar.structs import DependencyCRF

    # SuPar's first position is the root.
    batches = [
        torch.randn(count, n + 1, n + 1, device=device, requires_grad=True) for count, n in _shapes(corpus)
    ]

    def program() -> None:
        for scores in batches:
            _ = DependencyCRF(scores, multiroot=False).marginals

    return program


def our_marginals(
    corpus: Corpus, device: str, engine: str, depth: int | None, relaxation: int = 1
) -> Program:
    """Unlike the peers', these have valence weights too."""
    batches = [
        [torch.randn(count, n, *rest, device=device) for rest in ((n,), (2, 2, 2), ())]
        for count, n in _shapes(corpus)
    ]

    def program() -> None:
        for attach, decision, root in batches:
            _ = LeftCornerCRF(attach, decision, root, None, depth, relaxation, engine=engine).marginals

    return program


def layer_programs(batch: int, words: int) -> dict[str, Program]:
    """The partition and its backward pass, as a neural model calls them."""
    warnings.filterwarnings("ignore", message=".*arg_constraints")
    attach, decision, root = (
        torch.randn(batch, words, *rest, requires_grad=True) for rest in ((words,), (2, 2, 2), ())
    )
    return {
        "theirs": lambda: torch_struct.DependencyCRF(attach, multiroot=False).partition.sum().backward(),
        "ours": lambda: LeftCornerCRF(attach, decision, root, None, 1, 3).partition.sum().backward(),
    }


def _shapes(corpus: Corpus) -> Iterator[tuple[int, int]]:
    """How many sentences have each length."""
    lengths, counts = np.unique(corpus.lengths, return_counts=True)
    return zip(counts.tolist(), lengths.tolist(), strict=True)

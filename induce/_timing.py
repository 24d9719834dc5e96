"""Timing programs in turns, so that a busy machine slows them alike."""

import time
import warnings
from collections.abc import Callable
from statistics import median

import numpy as np
import torch
import torch_struct

from induce._console import progress

Program = Callable[[], object]

_SHORTEST_TURN = 0.2


def interleaved_seconds(title: str, programs: dict[str, Program], rounds: int) -> dict[str, float]:
    """Each program's median time for one call. The median also discards the turn that warms it up."""
    times: dict[str, list[float]] = {name: [] for name in programs}
    with progress() as bar:
        for name in bar.track(list(programs) * rounds, description=title):
            times[name].append(_turn(programs[name]))
    return {name: median(seconds) for name, seconds in times.items()}


def _turn(program: Program) -> float:
    calls, start = 0, time.perf_counter()
    while (elapsed := time.perf_counter() - start) < _SHORTEST_TURN:
        program()
        if torch.cuda.is_initialized():
            torch.cuda.synchronize()
        calls += 1
    return elapsed / calls


def torch_struct_marginals(lengths: np.ndarray, device: str) -> Program:
    """From random float32 weights, with a batch for each length. It has no valence and no bound."""
    warnings.filterwarnings("ignore", message=".*arg_constraints")
    shapes = zip(*(each.tolist() for each in np.unique(lengths, return_counts=True)), strict=True)
    batches = [torch.randn(count, n, n, device=device, requires_grad=True) for n, count in shapes]
    return lambda: [torch_struct.DependencyCRF(scores, multiroot=False).marginals.shape for scores in batches]

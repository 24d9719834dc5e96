"""The three engines. None of torch, Numba and Triton is imported unless it is needed."""

import os
from typing import Protocol

from induce._chart.devices import choose, fault_of_kernels
from induce._chart.grammar import Constrained, CorpusChart
from induce._errors import InduceError


class Engine(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def device(self) -> str: ...

    def chart(self, sentences: Constrained) -> CorpusChart: ...


def choose_engine(
    engine: str = "auto",
    device: str = "auto",
    threads: int | None = None,
    memory_budget: int = 1024,
    precision: str = "float32",
) -> Engine:
    """`auto` is what a small job gets. No `threads` means every core.

    `memory_budget` is the megabytes that a pass on a device, or a thread of the CPU kernel, may take.
    """
    (engine, device, _), threads = choose(engine, device), threads or available_cores()
    if engine == "fused":
        from induce._chart.cpu.engine import FusedEngine

        return FusedEngine(threads, memory_budget, precision == "float64")

    import torch

    torch.set_num_threads(threads)
    if engine == "triton":
        if device != "cpu" and (fault := fault_of_kernels(device)):
            raise InduceError(
                f"{fault}; use engine=torch or device=cpu, and report what induce check-gpu says"
            )
        from induce._chart.gpu.engine import TritonEngine

        return TritonEngine(device, memory_budget, getattr(torch, precision))

    from induce._chart.tensor.budget import MemoryBudget
    from induce._chart.tensor.engine import TensorEngine

    return TensorEngine(device, MemoryBudget(memory_budget))


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1

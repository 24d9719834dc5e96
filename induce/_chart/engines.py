"""Choosing between the two engines. Neither torch nor Numba is imported unless it is needed."""

import os
import runpy
from importlib.util import find_spec
from pathlib import Path
from typing import Protocol

from induce._chart.grammar import Constrained, CorpusChart
from induce._errors import InduceError


class Engine(Protocol):
    @property
    def name(self) -> str: ...

    def chart(self, sentences: Constrained) -> CorpusChart: ...


def choose_engine(
    engine: str = "auto", device: str = "auto", threads: int | None = None, memory_budget: int = 1024
) -> Engine:
    """`auto` is the kernel on a CPU and the tensor chart on a GPU. No `threads` means every core.

    `memory_budget` is the megabytes that a pass of the tensor chart, or a thread of the kernel, may take.
    """
    threads = threads or available_cores()
    if device == "auto":
        device = "cuda" if engine != "fused" and _gpu_count() else "cpu"
    if device != "cpu":
        _check_gpu(engine, device)
    if engine == "fused" or (engine == "auto" and device == "cpu"):
        from induce._chart.cpu.engine import FusedEngine

        return FusedEngine(threads, memory_budget)

    import torch

    from induce._chart.tensor.budget import MemoryBudget
    from induce._chart.tensor.engine import TensorEngine

    torch.set_num_threads(threads)
    return TensorEngine(torch.device(device), MemoryBudget(memory_budget))


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _check_gpu(engine: str, device: str) -> None:
    if engine == "fused":
        raise InduceError(f"engine=fused runs on the CPU only, not on device={device}; use engine=auto")
    count = _gpu_count()
    if int(device.partition(":")[2] or 0) >= count:
        found = f"only {count} GPU(s)" if count else "no GPU"
        raise InduceError(f"device={device}, but PyTorch finds {found} here; use device=cpu or device=auto")


def _gpu_count() -> int:
    # Importing torch takes seconds, and the version file of a CPU build answers at once.
    spec = find_spec("torch")
    assert spec and spec.origin
    build = runpy.run_path(str(Path(spec.origin).with_name("version.py")))
    if not (build.get("cuda") or build.get("hip")):
        return 0
    import torch

    return torch.cuda.device_count()

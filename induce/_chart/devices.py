"""Which engine runs on which device, and why. torch is imported only once a GPU is in question."""

import os
import runpy
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

from induce._errors import InduceError

# In the units of `work_of`, of which a core does about 3e9 in a second. Below these, a GPU's pass is mostly
# launches, and a run is mostly starting CUDA. They are estimates: no GPU has been timed.
_LEAST_WORK_IN_A_PASS, _LEAST_WORK_IN_A_RUN = 3e7, 3e10


class Demand(NamedTuple):
    """What a job asks of the DMV's chart, for each of the CPU's threads."""

    in_a_pass: float = 0
    in_a_run: float = 0
    obstacle: str | None = None  # Why the GPU's kernels cannot do the job.


_NO_DEMAND = Demand()


class Choice(NamedTuple):
    engine: str
    device: str
    reason: str


def work_of(lengths: Any) -> Any:
    """Roughly the CPU kernel's time for sentences of these lengths."""
    return lengths**2 * (lengths + 40)


def choose(engine: str, device: str, demand: Demand = _NO_DEMAND) -> Choice:
    """Neither is `auto` in the result."""
    check_device(engine, device)
    if engine != "auto":
        on_gpu = engine != "fused" and device == "auto" and gpu_count() > 0
        return Choice(engine, "cuda" if on_gpu else "cpu" if device == "auto" else device, f"engine={engine}")
    if device == "auto":
        if obstacle := _obstacle_to_a_gpu(demand):
            return Choice("fused", "cpu", obstacle)
        return Choice(
            "triton", "cuda", "the job is large, and the GPU agrees with the CPU kernel on a sample"
        )
    if device in ("cpu", "mps"):
        return Choice("fused" if device == "cpu" else "torch", device, f"device={device}")
    if obstacle := demand.obstacle or (None if has_triton() else "Triton is not installed"):
        return Choice("torch", device, f"device={device}, and {obstacle}")
    return Choice("triton", device, f"device={device}")


def check_device(engine: str, device: str) -> None:
    """Raises unless this machine can run the engine there."""
    if engine == "fused" and device not in ("auto", "cpu"):
        raise InduceError(f"engine=fused runs on the CPU only, not on device={device}; use engine=auto")
    if device == "mps":
        import torch

        if engine == "triton" or not torch.backends.mps.is_available():
            raise InduceError("device=mps needs Apple's GPU, and engine=auto or engine=torch")
    if device.startswith("cuda") and int(device.partition(":")[2] or 0) >= (count := gpu_count()):
        found = f"only {count} GPU(s)" if count else "no GPU"
        raise InduceError(f"device={device}, but PyTorch finds {found} here; use device=cpu or device=auto")
    if engine == "triton" and not has_triton():
        raise InduceError("engine=triton needs Triton, which comes with PyTorch's GPU builds for Linux")
    if engine == "triton" and not is_interpreting() and (device == "cpu" or not gpu_count()):
        raise InduceError("engine=triton needs a GPU, or TRITON_INTERPRET=1 to be imitated slowly on the CPU")


def gpu_count() -> int:
    """Those that work: a device count alone includes a GPU whose driver is too old."""
    if not _is_built_for_gpus():
        return 0
    import torch

    return torch.cuda.device_count() if torch.cuda.is_available() else 0


def has_triton() -> bool:
    return find_spec("triton") is not None


def is_interpreting() -> bool:
    return os.environ.get("TRITON_INTERPRET", "").lower() in ("1", "true", "on", "yes", "y")


@cache
def fault_of_kernels(device: str) -> str | None:
    """Why the Triton kernels cannot be trusted on this GPU, or None."""
    try:
        from induce._chart.gpu.checking import disagreements, sample

        wrong = [each for each in disagreements(device, *sample()) if not each.is_tolerable]
    except Exception as error:  # A driver, a compiler or an old Triton can fail in any way.
        return f"the GPU's kernels fail here ({type(error).__name__}: {' '.join(str(error).split())[:200]})"
    return f"the GPU's {wrong[0].name} differ from the CPU's by {wrong[0].size:.1g}" if wrong else None


def _obstacle_to_a_gpu(demand: Demand) -> str | None:
    if not _is_built_for_gpus():
        return "this PyTorch is built for the CPU alone"
    if demand.obstacle:
        return demand.obstacle
    if demand.in_a_pass < _LEAST_WORK_IN_A_PASS or demand.in_a_run < _LEAST_WORK_IN_A_RUN:
        return "the job is too small to gain from a GPU"
    if not gpu_count():
        return "PyTorch finds no GPU that works"
    return fault_of_kernels("cuda") if has_triton() else "Triton is not installed"


def _is_built_for_gpus() -> bool:
    # Importing torch takes seconds, and its version file answers at once.
    spec = find_spec("torch")
    assert spec and spec.origin
    build = runpy.run_path(str(Path(spec.origin).with_name("version.py")))
    return bool(build.get("cuda") or build.get("hip"))

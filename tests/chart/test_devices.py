"""The choice of an engine, on machines that are imitated."""

import json

import pytest
import torch

from induce import InduceError, LeftCornerCRF
from induce._chart import devices
from induce._chart.devices import Demand, choose
from induce._chart.engines import choose_engine
from induce._chart.tensor.budget import MemoryBudget
from induce._chart.tensor.engine import TensorEngine
from induce._training.distributed.place import Place, sharing_machine
from tests.chart.brute_force import random_weights
from tests.chart.tensor.test_queries import OpCounter

checking = pytest.importorskip("induce._chart.gpu.checking", reason="needs Triton")
Disagreement, sample = checking.Disagreement, checking.sample

LARGE = Demand(1e9, 1e11)


@pytest.fixture
def machine(monkeypatch):
    def imitate(works=True, triton=True, difference=0.0):
        def compare(*_):
            if difference is None:
                raise RuntimeError("no C compiler")
            return [Disagreement("marginals", difference, 1e-4)]

        monkeypatch.setattr(devices, "_is_built_for_gpus", lambda: True)
        monkeypatch.setattr(devices, "has_triton", lambda: triton)
        monkeypatch.setattr(torch.cuda, "device_count", lambda: 2)
        monkeypatch.setattr(torch.cuda, "is_available", lambda: works)
        monkeypatch.setattr("induce._chart.gpu.checking.disagreements", compare)

    yield imitate
    devices.fault_of_kernels.cache_clear()


@pytest.mark.parametrize(
    ("traits", "device", "demand", "engine", "reason"),
    [
        ({}, "auto", LARGE, "triton", "agrees"),
        ({}, "auto", Demand(1e7, 1e9), "fused", "too small"),
        ({}, "auto", Demand(1e6, 1e12), "fused", "too small"),
        ({}, "auto", LARGE._replace(obstacle="states"), "fused", "states"),
        ({"works": False}, "auto", LARGE, "fused", "no GPU that works"),
        ({"triton": False}, "auto", LARGE, "fused", "not installed"),
        ({"difference": 0.1}, "auto", LARGE, "fused", "marginals differ"),
        ({"difference": float("nan")}, "auto", LARGE, "fused", "marginals differ"),
        ({"difference": None}, "auto", LARGE, "fused", "no C compiler"),
        ({}, "cuda", Demand(), "triton", "device=cuda"),
        ({"triton": False}, "cuda", LARGE, "torch", "not installed"),
        ({}, "cuda:1", LARGE._replace(obstacle="states"), "torch", "states"),
    ],
)
def test_the_choice_and_its_reason(machine, traits, device, demand, engine, reason):
    machine(**traits)
    choice = choose("auto", device, demand)
    assert (choice.engine, choice.device == "cpu") == (engine, engine == "fused")
    assert reason in choice.reason


def test_a_gpu_that_was_asked_for_is_checked_too(machine):
    machine(difference=0.1)
    with pytest.raises(InduceError, match="marginals differ"):
        choose_engine("auto", "cuda")


def test_parallel_jobs_share_out_the_gpus(machine):
    machine()
    taken = []
    for seat in range(3):
        with sharing_machine(3, seat):
            taken.append(Place().device("cuda"))
    assert taken == ["cuda:0", "cuda:1", "cuda:0"]


def test_check_gpu_says_in_one_line_that_there_is_none(run_induce):
    result = run_induce("check-gpu", status=1, env={"CUDA_VISIBLE_DEVICES": ""})
    assert result.stderr == "error: PyTorch finds no GPU here, so there is nothing to check\n"


def test_a_resumed_run_keeps_its_engine(run_trainer, run_module):
    folder = run_trainer("optimizer.iterations=1").folder
    for name in ("results.json", "synthetic-demo/finished.json"):
        (folder / name).unlink()
    begun = json.loads((folder / "run.json").read_bytes())
    assert begun["engines"] == {"synthetic-demo": ["fused", "cpu"]}
    (folder / "run.json").write_text(
        json.dumps(begun | {"engines": {"synthetic-demo": ["triton", "cuda:9"]}})
    )
    assert (
        "on this machine: it began with device=cuda:9"
        in run_module("induce.train", f"resume={folder}", status=1).stderr
    )
    (folder / "run.json").write_text(json.dumps(begun | {"engines": {"synthetic-demo": ["torch", "cpu"]}}))
    assert (
        "the tensor chart on cpu, since the run began so"
        in run_module("induce.train", f"resume={folder}").stderr
    )


class Ops(OpCounter):
    def __init__(self):
        super().__init__()
        self.names, self.dtypes = set(), set()

    def __torch_dispatch__(self, function, types, args=(), kwargs=None):
        result = super().__torch_dispatch__(function, types, args, kwargs)
        self.names.add(function.__name__.partition(".")[0].rstrip("_"))
        if isinstance(result, torch.Tensor) and result.is_meta:
            self.dtypes.add(result.dtype)
        return result


def test_the_tensor_chart_has_no_op_that_adds_with_atomics():
    with Ops() as ops:
        assert LeftCornerCRF(
            *random_weights((9, 7), seed=0)[:3], (9, 7), 2, 3, engine="torch"
        ).marginals.any()
        choose_engine("torch", "cpu", 1).chart(sample((8, 3))[0]).expect(sample()[1])
    assert "index_put" in ops.names
    assert not ops.names & {"index_add", "scatter_add", "scatter_reduce", "put", "cumsum"}


def test_a_device_without_float64_never_gets_one(monkeypatch):
    monkeypatch.setattr("induce._chart.tensor.queries.has_float64", lambda device: str(device) != "meta")
    monkeypatch.setattr("induce._chart.tensor.engine._read_back", lambda *tensors: tensors)
    sentences, grammar = sample((6, 3))
    with Ops() as ops:
        chart = TensorEngine("meta", MemoryBudget(100)).chart(sentences)
        chart.expect(grammar), chart.marginals(grammar)
        heads = chart.best_heads(grammar)
    assert torch.float32 in ops.dtypes and torch.float64 not in ops.dtypes
    assert (heads == choose_engine().chart(sentences).best_heads(grammar)).all()

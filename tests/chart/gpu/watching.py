"""Watches every load and store of Triton's interpreter, and reorders each launch's programs."""

from contextlib import contextmanager
from itertools import product
from unittest.mock import patch

import numpy as np
import torch
from torch.utils._python_dispatch import TorchDispatchMode
from torch.utils._pytree import tree_leaves
from triton.runtime.interpreter import GridExecutor
from triton.runtime.interpreter import interpreter_builder as builder


class Fault(AssertionError):
    pass


class PoisonedMemory(TorchDispatchMode):
    """New buffers hold NaN, as a GPU's hold whatever was there."""

    def __torch_dispatch__(self, function, types, args=(), kwargs=None):
        result = function(*args, **(kwargs or {}))
        return (
            result.fill_(torch.nan) if "empty" in function.__name__ and result.is_floating_point() else result
        )


class _Launch:
    def __init__(self, tensors):
        self.spans = np.array(
            [(each.data_ptr(), each.data_ptr() + each.nbytes) for each in tensors], np.uint64
        )
        self.reads, self.writes, self.program = {}, {}, None
        self.unfenced = set()  # What the program has written since its last barrier.

    def note(self, accesses, pointers, mask):
        addresses = pointers.data[np.broadcast_to(mask.data != 0, pointers.data.shape)].ravel()
        if not ((self.spans[:, :1] <= addresses) & (addresses < self.spans[:, 1:])).any(axis=0).all():
            raise Fault("out of bounds")
        addresses = addresses.tolist()
        accesses.setdefault(self.program, set()).update(addresses)
        if accesses is self.writes:
            if len(set(addresses)) < len(addresses):
                raise Fault("two threads write one cell")
            self.unfenced.update(addresses)
        elif not self.unfenced.isdisjoint(addresses):
            raise Fault("a read of the program's own write, with no barrier")

    def check(self):
        for program, written in self.writes.items():
            for accesses in (self.reads, self.writes):
                if any(
                    other != program and not written.isdisjoint(theirs) for other, theirs in accesses.items()
                ):
                    raise Fault("a race between programs")


@contextmanager
def watched(reorder=list):
    """Yields the number of programs in each launch so far."""
    launch_kernel, launches, current = GridExecutor.__call__, [], []
    load, store, enter = builder.create_masked_load, builder.create_masked_store, builder.set_grid_idx

    def run(executor, *arguments, **options):
        programs = list(product(*map(range, (*executor.grid, 1, 1)[:3])))
        launch = _Launch([each for each in tree_leaves(arguments) if isinstance(each, torch.Tensor)])
        current[:] = launch, dict(zip(programs, reorder(programs), strict=True))
        launches.append(len(programs))
        launch_kernel(executor, *arguments, **options)
        launch.check()

    def start_program(*place):
        current[0].program = current[1][place]
        current[0].unfenced.clear()
        enter(*current[0].program)

    def checked_load(pointers, mask, *rest):
        current[0].note(current[0].reads, pointers, mask)
        return load(pointers, mask, *rest)

    def checked_store(pointers, value, mask, *rest):
        current[0].note(current[0].writes, pointers, mask)
        return store(pointers, value, mask, *rest)

    hooks = {
        "set_grid_idx": start_program,
        "create_masked_load": checked_load,
        "create_masked_store": checked_store,
        "create_barrier": lambda: current[0].unfenced.clear(),
        "create_atomic_rmw": None,
    }
    with patch.object(GridExecutor, "__call__", run), patch.multiple(builder, **hooks), PoisonedMemory():
        yield launches

"""A kernel behind autograd, with the same entry points as the tensor chart's `queries`.

Under torch.compile it is a custom op. Otherwise it is an autograd function, which costs less to call.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import torch
from torch import Tensor

from induce._chart.bound import Bound
from induce._chart.tensor import queries
from induce._chart.weights import Weights


@dataclass(frozen=True)
class Kernel:
    name: str  # fused or triton
    megabytes: int

    def log_partition(
        self,
        attach: Tensor,
        decision: Tensor,
        root: Tensor,
        lengths: Tensor,
        bound: Bound,
        leaf: Tensor | None = None,
    ) -> Tensor:
        """[batch]: log Z, or −inf with a zero gradient where no tree fits."""
        return self._run(Weights(attach, decision, root, leaf), lengths, bound)[0]

    def expected_counts(self, weights: Weights, lengths: Tensor, bound: Bound) -> Weights:
        """The gradient of log Z, itself differentiable if the weights are."""
        return Weights(*self._run(weights, lengths, bound)[1 : 1 + len(weights.present())])

    def best_heads(
        self,
        attach: Tensor,
        decision: Tensor,
        root: Tensor,
        lengths: Tensor,
        bound: Bound,
        leaf: Tensor | None = None,
    ) -> Tensor:
        """[batch, word]: each word's head from 0, its own for the root, and −1 for padding or no tree."""
        run: Any = best_heads_op if torch.compiler.is_compiling() else _best_heads
        return run(*Weights(attach, decision, root, leaf).map(Tensor.detach), lengths, *self._settings(bound))

    def _run(self, weights: Weights, lengths: Tensor, bound: Bound) -> Sequence[Tensor]:
        run = inside_outside_op if torch.compiler.is_compiling() else _InsideOutside.apply
        return run(*weights, lengths, *self._settings(bound))

    def _settings(self, bound: Bound) -> tuple[int | None, int, str, str, int]:
        return bound.depth and int(bound.depth), int(bound.relaxation), bound.rule, self.name, self.megabytes


def _dense(kernel: str) -> Any:
    # Numba and Triton are slow to import, so only those who use a kernel pay for it.
    if kernel == "fused":
        from induce._chart.cpu import dense as on_cpu

        return on_cpu
    from induce._chart.gpu import dense as on_gpu

    return on_gpu


def _inside_outside(
    attach: Tensor, decision: Tensor, root: Tensor, leaf: Tensor | None, lengths: Tensor,
    depth: int | None, relaxation: int, rule: str, kernel: str, megabytes: int,
) -> tuple[Tensor, Tensor, Tensor, Tensor, Tensor]:  # fmt: skip
    """log Z and its gradient, from one call of the kernel."""
    weights, bound = Weights(attach, decision, root, leaf), Bound(depth, relaxation, rule)
    partition, counts = _dense(kernel).expectations(weights, lengths, bound, megabytes)
    return partition, *counts


def _best_heads(
    attach: Tensor, decision: Tensor, root: Tensor, leaf: Tensor | None, lengths: Tensor,
    depth: int | None, relaxation: int, rule: str, kernel: str, megabytes: int,
) -> Tensor:  # fmt: skip
    weights, bound = Weights(attach, decision, root, leaf), Bound(depth, relaxation, rule)
    return _dense(kernel).best_heads(weights, lengths, bound, megabytes)


def _remember(ctx: Any, inputs: Sequence[Any], output: Sequence[Tensor]) -> None:
    weights = Weights(*inputs[:4]).present()
    ctx.bound = Bound(*inputs[5:8])
    ctx.save_for_backward(inputs[4], *weights, *output[1 : 1 + len(weights)])
    ctx.set_materialize_grads(False)


def _backward(ctx: Any, by_partition: Tensor | None, *by_counts: Tensor | None) -> tuple[Any, ...]:
    lengths, *saved = ctx.saved_tensors
    kinds = len(saved) // 2
    weights, counts, parts = saved[:kinds], saved[kinds:], []
    if by_partition is not None:
        parts.append([count * by_partition.reshape(-1, *[1] * (count.dim() - 1)) for count in counts])
    if any(coefficient is not None for coefficient in by_counts[:kinds]):
        parts.append(_second_derivative(Weights(*weights), lengths, ctx.bound, by_counts[:kinds]))
    gradients = [sum(terms[1:], terms[0]) for terms in zip(*parts, strict=True)]
    return *gradients, *[None] * (len(ctx.needs_input_grad) - len(gradients))


def _second_derivative(
    weights: Weights, lengths: Tensor, bound: Bound, coefficients: Sequence[Tensor | None]
) -> list[Tensor]:
    """The Hessian of log Z times `coefficients`, on the tensor chart: a kernel has no second derivative."""
    differentiable = torch.is_grad_enabled()
    with torch.enable_grad():
        tracked = weights.tracked()
        counts = queries.expected_counts(tracked, lengths, bound).present()
        used = [(count, by) for count, by in zip(counts, coefficients, strict=True) if by is not None]
        outputs, vector = zip(*used, strict=True)
        return tracked.gradient_of(outputs, vector, create_graph=differentiable).present()


class _InsideOutside(torch.autograd.Function):
    @staticmethod
    def forward(ctx: Any, *inputs: Any) -> tuple[Tensor, ...]:
        output = _inside_outside(*inputs)
        _remember(ctx, inputs, output)
        return output

    backward = staticmethod(_backward)


inside_outside_op = torch.library.custom_op("induce::inside_outside", _inside_outside, mutates_args=())
inside_outside_op.register_autograd(_backward, setup_context=_remember)
best_heads_op = torch.library.custom_op("induce::best_heads", _best_heads, mutates_args=())


@inside_outside_op.register_fake
def _(attach: Tensor, decision: Tensor, root: Tensor, *_: Any) -> tuple[Tensor, ...]:
    return root.new_empty(root.shape[0]), *(
        root.new_empty(each.shape) for each in (attach, decision, root, root)
    )


@best_heads_op.register_fake
def _(attach: Tensor, decision: Tensor, root: Tensor, *_: Any) -> Tensor:
    return root.new_empty(root.shape, dtype=torch.int64)

"""The log weights of a batch of sentences, as both engines take them."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import torch
from torch import Tensor


class Weights(NamedTuple):
    """Log weights, or anything laid out like them, such as their expected counts."""

    attach: Tensor  # [batch, head, dependent]
    decision: Tensor  # [batch, word, side, has_child, action]
    root: Tensor  # [batch, word]
    leaf: Tensor | None = None  # [batch, word]

    def present(self) -> list[Tensor]:
        return [tensor for tensor in self if tensor is not None]

    def map(self, change: Callable[[Tensor], Tensor]) -> "Weights":
        return Weights(*map(change, self.present()))

    def repeat(self, copies: int) -> "Weights":
        """The whole batch, `copies` times over."""
        return self.map(lambda tensor: tensor.expand(copies, *tensor.shape).flatten(0, 1))

    def needs_gradient(self) -> bool:
        return torch.is_grad_enabled() and any(tensor.requires_grad for tensor in self.present())

    def without_padding(self, lengths: Tensor) -> "Weights":
        """Zero in place of whatever no tree can use, since a NaN there would reach the gradient."""
        words = self.root.shape[1]
        real = real_words(lengths, words)
        distinct = ~torch.eye(words, dtype=torch.bool, device=real.device)
        return Weights(
            self.attach.where(real[:, :, None] & real[:, None, :] & distinct, 0),
            self.decision.where(real[:, :, None, None, None], 0),
            self.root.where(real, 0),
            None if self.leaf is None else self.leaf.where(real, 0),
        )

    def tracked(self) -> "Weights":
        """Aliases that autograd can differentiate by, each on its own. Call it with gradients enabled."""

        def alias(tensor: Tensor) -> Tensor:
            return tensor.view_as(tensor) if tensor.requires_grad else tensor.clone().requires_grad_()

        return self.map(alias)

    def gradient_of(
        self,
        outputs: Sequence[Tensor],
        coefficients: Sequence[Tensor] | None = None,
        *,
        create_graph: bool = False,
        retain_graph: bool | None = None,
    ) -> "Weights":
        """The gradient by these tracked weights, with zeros for those that play no part."""
        gradients = torch.autograd.grad(
            outputs, self.present(), coefficients, retain_graph, create_graph, materialize_grads=True
        )
        return Weights(*gradients)

    def arcs(self) -> Tensor:
        """[batch, head, dependent], with the root's entries on the diagonal."""
        return self.attach.diagonal_scatter(self.root, dim1=1, dim2=2)


def real_words(lengths: Tensor, words: int) -> Tensor:
    """[batch, word]: False for padding."""
    return torch.arange(words, device=lengths.device) < lengths[:, None]

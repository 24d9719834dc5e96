"""The three transition systems behind one interface. Trees are numbered as in CoNLL-U."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, Protocol

from induce._transitions import arc_eager, arc_standard, left_corner


class Configuration(Protocol):
    read: int  # Words that have left the buffer.
    arcs: dict[int, int]  # {dependent: head}

    @property
    def cost(self) -> int:
        """The memory in use, which the thesis calls stack depth."""

    def apply(self, action: int) -> None:
        """Takes an action, which must be legal."""

    def describe(self, forms: Sequence[str]) -> str:
        """The stack in words, each element in brackets."""


@dataclass(frozen=True)
class System:
    """Its iterators yield one configuration again and again, changed in place."""

    actions: type[IntEnum]
    start: Callable[[], Configuration]
    # The oracle's actions for a projective tree with one root, each with the configuration after it.
    steps: Callable[[Sequence[int]], Iterator[tuple[IntEnum, Configuration]]]

    def oracle(self, heads: Sequence[int]) -> list[int]:
        """The actions that build a projective tree with one root."""
        return [action for action, _ in self.steps(heads)]

    def trace(self, heads: Sequence[int], forms: Sequence[str]) -> list[dict[str, Any]]:
        """Each of the oracle's actions, the stack after it, and its arcs as [head, dependent]."""
        trace, built = [], 0
        for action, configuration in self.steps(heads):
            arcs = [[head, dependent] for dependent, head in configuration.arcs.items()][built:]
            built += len(arcs)
            stack = configuration.describe(forms)
            trace.append({"action": action.name, "depth": configuration.cost, "stack": stack, "arcs": arcs})
        return trace


SYSTEMS = {
    "left_corner": System(left_corner.Action, left_corner.Configuration, left_corner.oracle),
    "arc_standard": System(arc_standard.Action, arc_standard.Configuration, arc_standard.oracle),
    "arc_eager": System(arc_eager.Action, arc_eager.Configuration, arc_eager.oracle),
}

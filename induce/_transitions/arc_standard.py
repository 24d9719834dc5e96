"""The arc-standard transition system and its oracle (Noji's thesis, section 4.2.1)."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from enum import IntEnum


class Action(IntEnum):
    SHIFT = 0
    LEFTARC = 1
    RIGHTARC = 2


SHIFT, LEFTARC, RIGHTARC = Action


@dataclass(slots=True)
class Configuration:
    """The heads of the subtrees on the stack, the number of words read, and arcs as {dependent: head}."""

    stack: list[int] = field(default_factory=list)
    read: int = 0
    arcs: dict[int, int] = field(default_factory=dict)

    @property
    def cost(self) -> int:
        return len(self.stack)

    def apply(self, action: int) -> None:
        if action == SHIFT:
            self.read += 1
            self.stack.append(self.read)
        else:
            dependent = self.stack.pop(-2 if action == LEFTARC else -1)
            self.arcs[dependent] = self.stack[-1]

    def describe(self, forms: Sequence[str]) -> str:
        return " ".join(f"[{forms[word - 1]}]" for word in self.stack)


def oracle(heads: Sequence[int]) -> Iterator[tuple[Action, Configuration]]:
    """Each action that builds a projective tree, with the configuration after it. Arcs come before shifts."""
    configuration = Configuration()
    stack, unattached = configuration.stack, Counter(heads)  # Each word's dependents that have no arc yet.
    for _ in heads:
        configuration.apply(SHIFT)
        yield SHIFT, configuration
        while len(stack) > 1:
            if heads[stack[-2] - 1] == stack[-1]:
                action = LEFTARC
            elif heads[stack[-1] - 1] == stack[-2] and not unattached.get(stack[-1]):
                action = RIGHTARC
            else:
                break
            configuration.apply(action)
            unattached[stack[-1]] -= 1
            yield action, configuration

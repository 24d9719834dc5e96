"""The arc-eager transition system and its oracle (Noji's thesis, section 4.2.2)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from enum import IntEnum


class Action(IntEnum):
    SHIFT = 0
    LEFTARC = 1
    RIGHTARC = 2
    REDUCE = 3


SHIFT, LEFTARC, RIGHTARC, REDUCE = Action


@dataclass(slots=True)
class Configuration:
    """The words on the stack, the number of words read, and the arcs built so far as {dependent: head}."""

    stack: list[int] = field(default_factory=list)
    read: int = 0
    arcs: dict[int, int] = field(default_factory=dict)
    headless: int = 0  # Words on the stack with no head. Each begins a connected component.
    next_has_dependents: bool = False

    @property
    def cost(self) -> int:
        """The stack's connected components, and one for a subtree at the front of the buffer (4.4.1)."""
        return self.headless + self.next_has_dependents

    def apply(self, action: int) -> None:
        if action == REDUCE:
            self.stack.pop()
        elif action == LEFTARC:
            self.arcs[self.stack.pop()] = self.read + 1
            self.headless -= 1
            self.next_has_dependents = True
        else:
            self.read += 1
            if action == RIGHTARC:
                self.arcs[self.read] = self.stack[-1]
            else:
                self.headless += 1
            self.stack.append(self.read)
            self.next_has_dependents = False

    def describe(self, forms: Sequence[str]) -> str:
        components: list[list[str]] = []
        for word in self.stack:
            if word not in self.arcs:
                components.append([])
            components[-1].append(forms[word - 1])
        return " ".join(f"[{' '.join(component)}]" for component in components)


def oracle(heads: Sequence[int]) -> Iterator[tuple[Action, Configuration]]:
    """Each action that builds a projective tree, with the configuration after it.

    A word is reduced as soon as it has its head and all its dependents. Reading the last word ends the parse.
    """
    configuration = Configuration()
    stack = configuration.stack
    last_dependent = {head: word for word, head in enumerate(heads, 1)}
    for word, head in enumerate(heads, 1):
        while stack:
            top = stack[-1]
            if heads[top - 1] == word:
                action = LEFTARC
            elif top in configuration.arcs and last_dependent.get(top, 0) < word:
                action = REDUCE
            else:
                break
            configuration.apply(action)
            yield action, configuration
        configuration.apply(action := RIGHTARC if stack and head == stack[-1] else SHIFT)
        yield action, configuration

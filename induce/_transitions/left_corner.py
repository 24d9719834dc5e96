"""The left-corner transition system and its oracle (Noji's thesis, section 4.3).

Words are numbered as in CoNLL-U: from 1, with `heads[word - 1]` the word's head and 0 for the root.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from enum import IntEnum


class Action(IntEnum):
    SHIFT = 0
    INSERT = 1
    LEFTPRED = 2
    RIGHTPRED = 3
    LEFTCOMP = 4
    RIGHTCOMP = 5


SHIFT, INSERT, LEFTPRED, RIGHTPRED, LEFTCOMP, RIGHTCOMP = Action
STACK_GROWTH = (1, 0, 0, 0, -1, -1)  # By action.


@dataclass(slots=True)
class Element:
    """A subtree on the stack. It is incomplete while a dummy, a word yet to come, ends its right spine."""

    first_word: int
    spine: list[int]
    # The dummy's left dependents, or None if there is no dummy.
    dummy: list[int] | None = None


@dataclass(slots=True)
class Configuration:
    """The stack, the number of words read, and the arcs built so far as {dependent: head}."""

    stack: list[Element] = field(default_factory=list)
    read: int = 0
    arcs: dict[int, int] = field(default_factory=dict)

    @property
    def cost(self) -> int:
        return len(self.stack)

    def depth(self, relaxation: int) -> int:
        """After a reduction, the least D for which the stack is within the bound (D, `relaxation`).

        An element does not count while the words from its first to the one just read, plus one for the
        dummy, number at most `relaxation`.
        """
        depth = len(self.stack)
        while depth > 1 and self.read - self.stack[depth - 1].first_word + 2 <= relaxation:
            depth -= 1
        return depth

    def apply(self, action: int) -> None:
        if action == SHIFT:
            self.read += 1
            self.stack.append(Element(self.read, [self.read]))
        elif action == INSERT:
            self.read += 1
            self._fill_dummy(self.read)
        elif action == LEFTPRED:
            top = self.stack[-1]
            top.spine, top.dummy = [], [top.spine[0]]
        elif action == RIGHTPRED:
            top = self.stack[-1]
            top.spine, top.dummy = [top.spine[0]], []
        elif action == LEFTCOMP:
            dependent = self.stack.pop().spine[0]
            dummy = self.stack[-1].dummy
            assert dummy is not None
            dummy.append(dependent)
        else:
            self._fill_dummy(self.stack.pop().spine[0])
            self.stack[-1].dummy = []

    def describe(self, forms: Sequence[str]) -> str:
        elements = []
        for element in self.stack:
            spine = [forms[word - 1] for word in element.spine]
            if element.dummy is not None:
                spine.append(f"x({' '.join(forms[word - 1] for word in element.dummy)})")
            elements.append(f"[{' '.join(spine)}]")
        return " ".join(elements)

    def _fill_dummy(self, word: int) -> None:
        top = self.stack[-1]
        assert top.dummy is not None
        if top.spine:
            self.arcs[word] = top.spine[-1]
        for dependent in top.dummy:
            self.arcs[dependent] = word
        top.spine.append(word)
        top.dummy = None


def oracle_actions(heads: Sequence[int]) -> list[Action]:
    """The actions that build a projective tree. Shifts and reductions alternate."""
    # Each word's nearest right dependent that is still in the buffer, and the one after that; 0 for none.
    unread, next_sibling = [0] * (len(heads) + 1), [0] * (len(heads) + 1)
    for word in range(len(heads), 0, -1):
        if (head := heads[word - 1]) < word:
            next_sibling[word], unread[head] = unread[head], word
    # For each incomplete element, the word at its root and the word that its dummy stands for.
    roots: list[int] = []
    awaited = [-1]
    actions = []
    for word, head in enumerate(heads, start=1):
        if head < word:
            unread[head] = next_sibling[word]
        # A right dependent that still awaits dependents would be buried in the spine, out of their reach.
        if awaited[-1] == word and not (0 < head < word and unread[word]):
            actions.append(INSERT)
            awaited.pop()
            top = roots.pop()
        else:
            actions.append(SHIFT)
            top = word

        if dependent := unread[top]:
            # RIGHTCOMP leaves one dummy under the word, so it must wait for the word's last dependent.
            if awaited[-1] == top and not next_sibling[dependent]:
                actions.append(RIGHTCOMP)
                awaited[-1] = dependent
            else:
                actions.append(RIGHTPRED)
                roots.append(top)
                awaited.append(dependent)
        elif awaited[-1] == heads[top - 1]:
            actions.append(LEFTCOMP)
        else:
            actions.append(LEFTPRED)
            roots.append(heads[top - 1])
            awaited.append(heads[top - 1])
    return actions[:-1]  # No reduction follows the last word.


def oracle(heads: Sequence[int]) -> Iterator[tuple[Action, Configuration]]:
    """Each action that builds the tree, with the configuration after it (one object, changed in place).

    The arcs come out right if and only if `heads` is a projective tree.
    """
    if wrong := [head for head in heads if not 0 <= head <= len(heads)]:
        raise ValueError(f"heads must be from 0 to {len(heads)}; got {wrong[0]}")
    configuration = Configuration()
    for action in oracle_actions(heads):
        configuration.apply(action)
        yield action, configuration


def fits(heads: Sequence[int], depth: int | None, relaxation: int = 1) -> bool:
    """Whether `heads` is a projective tree with one root that stays within the bound (None for no bound)."""
    configuration = Configuration()
    for action, configuration in oracle(heads):
        if depth is not None and action not in (SHIFT, INSERT) and configuration.depth(relaxation) > depth:
            return False
    rebuilt = [configuration.arcs.get(word, 0) for word in range(1, len(heads) + 1)]
    return rebuilt == list(heads) and rebuilt.count(0) == 1

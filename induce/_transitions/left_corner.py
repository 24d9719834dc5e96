"""The left-corner transition system and its oracle (Noji's thesis, section 4.3).

Words are numbered as in CoNLL-U: from 1, with `heads[word - 1]` the word's head and 0 for the root.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto


class Action(Enum):
    SHIFT = auto()
    INSERT = auto()
    LEFTPRED = auto()
    RIGHTPRED = auto()
    LEFTCOMP = auto()
    RIGHTCOMP = auto()


@dataclass
class Element:
    """A subtree on the stack. It is incomplete while a dummy, a word yet to come, ends its right spine."""

    first_word: int
    spine: list[int]
    # The dummy's left dependents, or None if there is no dummy.
    dummy: list[int] | None = None


@dataclass
class Configuration:
    """The stack, the number of words read, and the arcs built so far as {dependent: head}."""

    stack: list[Element] = field(default_factory=list)
    read: int = 0
    arcs: dict[int, int] = field(default_factory=dict)

    def apply(self, action: Action) -> None:
        match action:
            case Action.SHIFT:
                self.read += 1
                self.stack.append(Element(self.read, [self.read]))
            case Action.INSERT:
                self.read += 1
                self._fill_dummy(self.read)
            case Action.LEFTPRED:
                top = self.stack[-1]
                top.spine, top.dummy = [], [top.spine[0]]
            case Action.RIGHTPRED:
                top = self.stack[-1]
                top.spine, top.dummy = [top.spine[0]], []
            case Action.LEFTCOMP:
                dependent = self.stack.pop().spine[0]
                dummy = self.stack[-1].dummy
                assert dummy is not None
                dummy.append(dependent)
            case Action.RIGHTCOMP:
                self._fill_dummy(self.stack.pop().spine[0])
                self.stack[-1].dummy = []

    def _fill_dummy(self, word: int) -> None:
        top = self.stack[-1]
        assert top.dummy is not None
        if top.spine:
            self.arcs[word] = top.spine[-1]
        self.arcs.update(dict.fromkeys(top.dummy, word))
        top.spine.append(word)
        top.dummy = None


def oracle(heads: Sequence[int]) -> Iterator[tuple[Action, Configuration]]:
    """Each action that builds the tree, with the configuration after it (one object, changed in place).

    Shifts and reductions alternate. The arcs come out right if and only if `heads` is a projective tree.
    """
    if wrong := [head for head in heads if not 0 <= head <= len(heads)]:
        raise ValueError(f"heads must be from 0 to {len(heads)}; got {wrong[0]}")
    # Each word's right dependents that are still in the buffer, the nearest last.
    unread: list[list[int]] = [[] for _ in range(len(heads) + 1)]
    for word in range(len(heads), 0, -1):
        if heads[word - 1] < word:
            unread[heads[word - 1]].append(word)

    def fills_dummy(word: int, element: Element) -> bool:
        if element.spine:
            return heads[word - 1] == element.spine[-1]
        assert element.dummy
        return heads[element.dummy[0] - 1] == word

    def shift_action(word: int) -> Action:
        # A right dependent that still awaits dependents would be buried in the spine, out of their reach.
        if stack and fills_dummy(word, stack[-1]) and not (stack[-1].spine and unread[word]):
            return Action.INSERT
        return Action.SHIFT

    def reduce_action(word: int) -> Action:
        head, embedded = heads[word - 1], len(stack) > 1
        if not unread[word]:
            composes = embedded and head > word and fills_dummy(head, stack[-2])
            return Action.LEFTCOMP if composes else Action.LEFTPRED
        # RIGHTCOMP leaves one dummy under the word, so it must wait for the word's last dependent.
        composes = embedded and len(unread[word]) == 1 and fills_dummy(word, stack[-2])
        return Action.RIGHTCOMP if composes else Action.RIGHTPRED

    configuration = Configuration()
    stack = configuration.stack
    for word, head in enumerate(heads, start=1):
        if head < word:
            unread[head].pop()
        configuration.apply(action := shift_action(word))
        yield action, configuration
        if word < len(heads):
            configuration.apply(action := reduce_action(stack[-1].spine[0]))
            yield action, configuration


def fits(heads: Sequence[int], depth: int | None, relaxation: int = 1) -> bool:
    """Whether `heads` is a projective tree with one root that stays within the bound (None for no bound).

    After each reduction, stack element `depth` + 1 may exist only while the words from its first to the
    one just read, plus one for the dummy, number at most `relaxation`.
    """
    configuration = Configuration()
    for action, configuration in oracle(heads):
        reduced = action not in (Action.SHIFT, Action.INSERT)
        if reduced and depth is not None and len(configuration.stack) > depth:
            words = configuration.read - configuration.stack[depth].first_word + 1
            if words + 1 > relaxation:
                return False
    rebuilt = [configuration.arcs.get(word, 0) for word in range(1, len(heads) + 1)]
    return rebuilt == list(heads) and rebuilt.count(0) == 1

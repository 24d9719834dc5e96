"""The start of an input, for formats to look at before one of them reads it."""

from collections.abc import Iterator
from functools import cached_property
from itertools import chain, islice
from typing import NamedTuple

from induce._corpus.sentence import Sentence
from induce._corpus.text import limits
from induce._corpus.text.decoding import Lines

_OPENING_LINES, _SAMPLE_LINES = 20, 300


class Recognized(NamedTuple):
    format: str  # In words.
    sentences: Iterator[Sentence]


class Preview:
    """Reads no further than it is asked to, so that a pipe is not kept waiting."""

    def __init__(self, lines: Lines, source: str) -> None:
        self.source = source
        self._unseen = lines
        self._seen: list[tuple[int, str]] = []
        self._ahead = self._look_ahead()
        self.comments: list[str] = []  # Those before `first`.
        self.number, self.first = 0, ""  # The first line that is neither blank nor begins with #.
        for number, line in self._ahead:
            if line.lstrip().startswith("#"):
                self.comments.append(line)
            elif line.strip():
                self.number, self.first = number, line
                break

    @cached_property
    def block(self) -> list[str]:
        """From `first` to the next blank line, without the lines that begin with #."""
        block = [self.first] if self.first else []
        for line in self._after_first():
            if not line.strip():
                break
            if not line.lstrip().startswith("#"):
                block.append(line)
        return block

    @cached_property
    def opening(self) -> list[str]:
        """A few lines from `first` on, without the blank ones and those that begin with #. For doubts."""
        lines = chain([self.first], self._after_first())
        return list(islice((line for line in lines if line.lstrip()[:1] not in ("", "#")), _OPENING_LINES))

    @cached_property
    def sample(self) -> list[tuple[int, str]]:
        """More lines, from the very first, with their numbers."""
        for _ in islice(self._ahead, max(_SAMPLE_LINES - len(self._seen), 0)):
            pass
        return self._seen[: _SAMPLE_LINES + len(self.comments)]

    def lines(self) -> Lines:
        """The whole input, but for repeated blank lines at its start."""
        return chain(self._seen, self._unseen)

    def _after_first(self) -> Iterator[str]:
        seen = [(number, line) for number, line in self._seen if self.first and number > self.number]
        return (line for _, line in chain(seen, self._ahead))

    def _look_ahead(self) -> Iterator[tuple[int, str]]:
        characters, after_blank = 0, True
        for number, line in self._unseen:
            blank = not line.strip()
            if not (blank and after_blank):
                self._seen.append((number, "" if blank else line))
                characters += len(self._seen[-1][1])
                yield number, line
                # Blank lines may stand between the comments.
                if len(self._seen) > 2 * limits.OTHER_LINES or characters > limits.SENTENCE_CHARACTERS:
                    return
            after_blank = blank

"""Reading CoNLL-U, a sentence at a time."""

import re
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TextIO

from induce._console import warn
from induce._corpus.sentence import ID, Sentence, numeral
from induce._errors import InduceError

_COLUMNS = 10
_RANGE_OR_EMPTY_NODE = re.compile(r"[0-9]+[-.][0-9]+")
_BYTE_ORDER_MARK = "\ufeff"


def read_sentences(path: Path | str, encoding: str | None = None) -> Iterator[Sentence]:
    """The sentences of a UTF-8 CoNLL-U file, or of standard input for `-`. Heads are not looked at."""
    source = source_name(path)
    try:
        with _open_text(path, encoding or "utf-8") as lines:
            yield from _parse_conllu(lines, source)
    except OSError as error:
        raise InduceError(f"cannot read {source}: {error.strerror or error}") from error


def source_name(path: Path | str) -> str:
    """What messages call an input."""
    return "standard input" if str(path) == "-" else str(path)


def _open_text(path: Path | str, encoding: str) -> TextIO:
    # Bad bytes are let through as surrogates, so that the parser can name their line.
    if str(path) == "-":
        return open(sys.stdin.fileno(), encoding=encoding, errors="surrogateescape", closefd=False)
    return Path(path).open(encoding=encoding, errors="surrogateescape")


def _parse_conllu(lines: Iterable[str], source: str) -> Iterator[Sentence]:
    rows: list[list[str]] = []
    other_lines: list[tuple[int, str]] = []
    first_line = 0
    for number, line in enumerate(lines, 1):
        line = line.rstrip("\n")
        if not line.isascii():
            try:
                line.encode()
            except UnicodeEncodeError:
                raise InduceError(f"{source}, line {number}: not UTF-8 text; save it as UTF-8") from None
            line = line.lstrip(_BYTE_ORDER_MARK)  # Joined files have them in the middle too.
        fields = line.split("\t")
        if len(fields) == _COLUMNS and fields[ID] == numeral(len(rows) + 1):
            if not rows:
                first_line = number
            rows.append(fields)
        elif not line.strip():
            # Comments that stand alone wait for the next sentence.
            if rows:
                yield Sentence(rows, other_lines, source, first_line)
                rows, other_lines = [], []
        elif line[0] == "#" or (len(fields) == _COLUMNS and _RANGE_OR_EMPTY_NODE.fullmatch(fields[ID])):
            other_lines.append((len(rows), line))
        else:
            raise InduceError(f"{source}, line {number}: {_fault(fields, len(rows) + 1)}")
    if rows:
        yield Sentence(rows, other_lines, source, first_line)
    elif other_lines:
        warn(f"{source}: left out {len(other_lines)} line(s) at the end that belong to no sentence")


def _fault(fields: list[str], expected_id: int) -> str:
    """Why a line is not the next word."""
    if any("\0" in field for field in fields):
        return "not UTF-8 text; save it as UTF-8"
    if len(fields) != _COLUMNS:
        return f"expected the {_COLUMNS} tab-separated columns of CoNLL-U, found {len(fields)}"
    if fields[ID] == "1":
        return "a new sentence starts with no blank line before it"
    return f"expected word ID {expected_id}, found {fields[ID][:20]!r}"

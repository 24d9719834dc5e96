"""Writing CoNLL-U."""

from collections.abc import Sequence

from induce._corpus.sentence import COLUMNS, DEPREL, HEAD, Sentence, numeral
from induce._errors import InduceError


def format_sentence(sentence: Sentence, heads: Sequence[int | str], deprels: Sequence[str]) -> str:
    """The sentence's lines and the blank line after them, with nothing changed but HEAD and DEPREL."""
    if layout := sentence.layout:
        _check_room(sentence, layout)
    lines = []
    for row, head, deprel in zip(map(list.copy, sentence.rows), map(numeral, heads), deprels, strict=True):
        row[HEAD], row[DEPREL] = head, deprel
        lines.append("\t".join([row[place] for place in layout] if layout else row))
    for words_before, line in reversed(sentence.other_lines):
        lines.insert(words_before, line)
    return "\n".join([*lines, "", *sentence.closing_comments, ""])


def _check_room(sentence: Sentence, layout: tuple[int, ...]) -> None:
    for place, name in enumerate(COLUMNS):
        if place not in layout and any(row[place] != "_" for row in sentence.rows):
            raise InduceError(f"{sentence.source} has no {name} column to write to; add one to the file")

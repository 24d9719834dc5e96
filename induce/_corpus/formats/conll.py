"""CoNLL-U and CoNLL-X, with tabs or spaces between the columns."""

import re
from collections import Counter
from collections.abc import Iterator

from induce._corpus.formats.preview import Preview
from induce._corpus.formats.sentence_ids import with_names
from induce._corpus.formats.table import SPACES, read_table
from induce._corpus.formats.tagged import is_named_tag
from induce._corpus.sentence import COLUMNS, DEPS, FEATS, ID, MISC, UPOS, Sentence
from induce._corpus.text.decoding import Lines
from induce._errors import InduceError

_WIDTHS = (6, 8, 10)  # CoNLL-X may stop before HEAD, or before PHEAD.
_ANY_ID = re.compile(r"[0-9]+([-.][0-9]+)?")
_UD_VALUE = "[A-Z0-9][A-Za-z0-9]*"
_UD_FEATURE = re.compile(rf"[A-Z][A-Za-z0-9]*(\[[a-z0-9]+\])?={_UD_VALUE}(,{_UD_VALUE})*")


def recognize_conll(preview: Preview) -> Iterator[Sentence] | None:
    """Goes by most rows of the first sentence, so that a faulty one is blamed and not the others."""
    spaced = 2 * sum("\t" in line.strip() for line in preview.block) < len(preview.block)
    rows = [
        SPACES.split(line.strip(" \t")) if spaced else line.rstrip().split("\t") for line in preview.block
    ]
    widths = Counter(len(row) for row in rows if len(row) > 2 and _ANY_ID.fullmatch(row[ID].strip()))
    if not widths or 2 * widths.total() < len(rows):
        return None
    is_regular = len(rows) > 1 and any(widths[width] == len(rows) for width in _WIDTHS)
    if spaced and not is_regular and 2 * sum(map(_has_annotation, rows)) < len(rows):
        return None  # Plain text may begin with a number.
    width = max(widths, key=lambda width: (widths[width], width == len(COLUMNS)))
    if width not in _WIDTHS:
        width = len(COLUMNS)
    lines = with_tabs(preview.lines(), preview.source, width) if spaced else preview.lines()
    sentences = read_table(lines, preview.source, COLUMNS[:width])
    if width == len(COLUMNS) and not any(len(row) == width and row[DEPS].isdigit() for row in rows):
        return sentences
    return with_names(map(_from_conll_x, sentences))


def _has_annotation(row: list[str]) -> bool:
    return "_" in row or any(len(tag) > 1 and is_named_tag(tag) for tag in row[UPOS : UPOS + 2])


def with_tabs(lines: Lines, source: str, width: int) -> Lines:
    """Spaces separate columns only if they make just enough of them."""
    for number, line in lines:
        if line.strip() and not line.lstrip().startswith("#") and line.count("\t") != width - 1:
            fields = SPACES.split(line.strip(" \t"))
            if len(fields) != width:
                advice = "; if a field holds a space, put tabs between the columns" * (len(fields) > width)
                raise InduceError(
                    f"{source}, line {number}: expected {width} space-separated columns, "
                    f"found {len(fields)}{advice}"
                )
            line = "\t".join(fields)
        yield number, line


def _from_conll_x(sentence: Sentence) -> Sentence:
    """What CoNLL-U has no column for moves to MISC."""
    missing = len(COLUMNS) - len(sentence.rows[0])
    for row in sentence.rows:
        row += ["_"] * missing
        moved = {"PHead": row[DEPS], "PDeprel": row[MISC]}
        if not _are_ud_features(row[FEATS]):
            moved["Feats"], row[FEATS] = row[FEATS], "_"
        notes = [f"{name}={field.replace('|', ';')}" for name, field in moved.items() if field.strip("_ ")]
        row[DEPS], row[MISC] = "_", "|".join(notes) or "_"
    sentence.other_lines = [
        (place, line if line.startswith("#") else line + "\t_" * missing)
        for place, line in sentence.other_lines
    ]
    return sentence


def _are_ud_features(field: str) -> bool:
    features = field.split("|")
    return all(map(_UD_FEATURE.fullmatch, features)) and features == sorted(features, key=str.lower)

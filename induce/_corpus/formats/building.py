"""Making sentences of what a format other than CoNLL-U holds."""

import re
from collections.abc import Iterable, Mapping, Sequence

from induce._corpus.formats.options import SENTENCE, SKIPPED
from induce._corpus.formats.rows import too_many_words
from induce._corpus.sentence import COLUMNS, DEPREL, FEATS, HEAD, ID, MISC, Sentence, numeral
from induce._corpus.text import limits

_BREAKS = re.compile(r"[\t\n\r\0\ud800-\udfff]+")  # No field of CoNLL-U can hold these.
_UD_VALUE = "[A-Z0-9][A-Za-z0-9]*"
_UD_FEATURE = re.compile(rf"[A-Z][A-Za-z0-9]*(\[[a-z0-9]+\])?={_UD_VALUE}(,{_UD_VALUE})*")
_PLACES = {name: place for place, name in enumerate(COLUMNS)}


def row_of(fields: Mapping[str, str] | Iterable[tuple[str, str]]) -> list[str]:
    """CoNLL-U's ten fields, from some of them by name."""
    row = ["_"] * len(COLUMNS)
    for name, field in fields.items() if isinstance(fields, Mapping) else fields:
        if field and name not in (SENTENCE, SKIPPED):
            row[_PLACES[name]] = field if field.isprintable() else _BREAKS.sub(" ", field)
    if row[FEATS] != "_" and not are_ud_features(row[FEATS]):
        notes = [f"Feats={row[FEATS].replace('|', ';')}", *filter("_".__ne__, [row[MISC]])]
        row[FEATS], row[MISC] = "_", "|".join(notes)
    if row[HEAD] == "0" and row[DEPREL] == "ROOT":
        row[DEPREL] = "root"
    return row


def sentence_of(rows: Sequence[list[str]], source: str, line: int) -> Sentence:
    """For a format that has no line for each word."""
    if len(rows) > limits.WORDS:
        raise too_many_words(source, line)
    for number, row in enumerate(rows, 1):
        row[ID] = numeral(number)
    characters = sum(len(field) for row in rows for field in row)
    return Sentence(list(rows), [], source, line, characters, on_one_line=True)


def are_ud_features(field: str) -> bool:
    features = field.split("|")
    return all(map(_UD_FEATURE.fullmatch, features)) and features == sorted(features, key=str.lower)

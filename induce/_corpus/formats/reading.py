"""Reading a file of any format, a sentence at a time."""

from collections.abc import Callable, Iterator
from contextlib import closing
from pathlib import Path

from induce._corpus.formats.conll import recognize_conll
from induce._corpus.formats.plain import recognize_plain
from induce._corpus.formats.plus import recognize_plus
from induce._corpus.formats.preview import Preview
from induce._corpus.formats.table import read_table
from induce._corpus.formats.tagged import recognize_pairs, recognize_slashes
from induce._corpus.sentence import COLUMNS, Sentence
from induce._corpus.text.decoding import decode_lines
from induce._corpus.text.unpacking import read_bytes
from induce._errors import InduceError

# Each returns the input's sentences, or None if the format is not its own. The first that answers wins.
_FORMATS: tuple[Callable[[Preview], Iterator[Sentence] | None], ...] = (
    recognize_plus,
    recognize_slashes,
    recognize_conll,
    recognize_pairs,
    recognize_plain,
)


def read_sentences(path: Path | str, encoding: str | None = None) -> Iterator[Sentence]:
    """The sentences of a file, or of standard input for `-`: at least one. Heads are not looked at."""
    source = source_name(path)
    with closing(read_bytes(path, source)) as pieces:
        yield from _recognize(Preview(decode_lines(pieces, encoding, source), source))


def source_name(path: Path | str) -> str:
    """What messages call an input."""
    return "standard input" if str(path) == "-" else str(path)


def _recognize(preview: Preview) -> Iterator[Sentence]:
    for recognize in _FORMATS:
        if (sentences := recognize(preview)) is not None:
            return sentences
    if not preview.first:
        return read_table(preview.lines(), preview.source, COLUMNS)  # It says what is wrong.
    raise InduceError(
        f"{preview.source}, line {preview.number}: no tags found in {preview.first[:40]!r}; expected "
        "CoNLL-U, CoNLL-X, word/TAG lines, a word, a tab and a tag on each line, or plain text without tabs"
    )

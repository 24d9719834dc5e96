"""Plain text: a tokenized sentence on each line, and no tags."""

import re
from collections.abc import Iterator

from induce._corpus.formats.preview import Preview
from induce._corpus.formats.table import read_table
from induce._corpus.formats.tagged import has_slashed_tags, read_slashes, sentences_of, tokens_of
from induce._corpus.sentence import COLUMNS, Sentence
from induce._corpus.text.decoding import Lines
from induce._errors import InduceError

# Any other line that begins with # is a sentence, as one with a hashtag or a number sign is.
_COMMENT = re.compile(r"\s*#\s*([\w.]+\s*=|new(doc|par)( id\s*=|\s*$))")


def recognize_plain(preview: Preview) -> Iterator[Sentence] | None:
    """Any text would pass, so one with traces of another format goes to that reader, which says its fault."""
    if not preview.first:
        return None
    if any(map(_is_a_row, preview.opening)):
        return read_table(preview.lines(), preview.source, COLUMNS)
    if any("\t" in line.strip() for line in preview.opening):
        return None
    if has_slashed_tags(preview.opening):
        return read_slashes(preview)
    return sentences_of(_rows(preview.lines(), preview.source), preview.source, on_one_line=True)


def _is_a_row(line: str) -> bool:
    tokens = tokens_of(line)
    return line.strip().count("\t") > 1 or (tokens[0].isdigit() and tokens.count("_") > 1)


def _rows(lines: Lines, source: str) -> Lines:
    for number, line in lines:
        if _COMMENT.match(line):
            yield number, line
        elif "\t" in line.strip():
            raise InduceError(f"{source}, line {number}: expected plain text, with spaces and no tabs")
        elif line.strip():
            for count, token in enumerate(line.split(), 1):
                yield number, f"{count}\t{token}\t_"
            yield number, ""

"""Words with one tag each, which goes in UPOS: `word/TAG` lines, and two columns."""

import re
from collections.abc import Iterator

from induce._corpus.formats.preview import Preview
from induce._corpus.formats.sentence_ids import with_names
from induce._corpus.formats.table import SPACES, read_table, with_ids
from induce._corpus.sentence import Sentence
from induce._corpus.tags import UNIVERSAL_TAGS
from induce._corpus.text.decoding import Lines
from induce._errors import InduceError

_WORD_AND_TAG = re.compile(r"(.+)/([^/]+|/)")  # The last slash divides them.
_UPPER_CASE_TAG = re.compile(r"[!-`{-~]+")  # ASCII, but for a to z.


def looks_like_tag(field: str) -> bool:
    """For where nothing else tells a tag from a word."""
    return field.upper() in UNIVERSAL_TAGS or (bool(_UPPER_CASE_TAG.fullmatch(field)) and not field.isdigit())


def is_named_tag(field: str) -> bool:
    """Unlike the tags of punctuation, which plain text has too."""
    return looks_like_tag(field) and any(map(str.isalpha, field))


def recognize_slashes(preview: Preview) -> Iterator[Sentence] | None:
    if not any(map(_is_slashed, [preview.first] if preview.first else preview.comments)):
        return None
    # Plain text may begin with a date, an address or and/or.
    doubtful = preview.first and sum(map(is_named_tag, _after_slashes(preview.first))) < 2
    return None if doubtful and not has_slashed_tags(preview.opening) else read_slashes(preview)


def has_slashed_tags(lines: list[str]) -> bool:
    """Whether most tokens or lines have the shape of word/TAG, or any token has a universal tag."""
    text = " ".join(lines)
    return (
        _is_slashed(text)
        or 2 * sum(_is_slashed(line) and len(tokens_of(line)) > 1 for line in lines) >= len(lines)
        or any(len(tag) > 1 and tag in UNIVERSAL_TAGS for tag in _after_slashes(text))
    )


def read_slashes(preview: Preview) -> Iterator[Sentence]:
    return sentences_of(_rows_of_slashes(preview.lines(), preview.source), preview.source, on_one_line=True)


def recognize_pairs(preview: Preview) -> Iterator[Sentence] | None:
    block = preview.block or [line for line in preview.comments if not _is_comment_among_pairs(line)]
    pairs = [fields for fields in map(_pair, block) if len(fields) == 2]
    if not pairs or 2 * len(pairs) < len(block):
        return None
    numbered = all(word == str(number) for number, (word, _) in enumerate(pairs, 1))
    # Without tabs these may be lines of plain text, and with numbers they may be IDs and words.
    doubtful = numbered or "\t" not in block[0].strip()
    if doubtful and 2 * sum(looks_like_tag(tag) for _, tag in pairs) <= len(pairs):
        return None
    if "\t" not in block[0].strip() and _are_short_sentences(pairs, preview):
        return None
    _check_pairs(pairs, f"{preview.source}, line {preview.number or 1}")
    lines = with_ids(_rows_of_pairs(preview.lines(), preview.source), lambda line: "\t" not in line)
    return sentences_of(lines, preview.source, on_one_line=False)


def _are_short_sentences(pairs: list[list[str]], preview: Preview) -> bool:
    """Such as `Thanks !`, or a heading such as `Chapter IV`."""
    if sum(is_named_tag(tag) for _, tag in pairs) > 1 or not preview.first:
        return False
    tagged = [fields for fields in map(_pair, preview.opening) if len(fields) == 2]
    return 2 * len(tagged) <= len(preview.opening) or not any(is_named_tag(tag) for _, tag in tagged)


def _check_pairs(pairs: list[list[str]], location: str) -> None:
    """Two slips of a spreadsheet that would otherwise pass for a strange tag set."""
    swapped = sum(word in UNIVERSAL_TAGS and not looks_like_tag(tag) for word, tag in pairs)
    if swapped > max(1, len(pairs) / 2):
        raise InduceError(f"{location}: the tags come before the words; swap the two columns")
    if all(len(tag) > 2 and tag[0] == tag[-1] == '"' for _, tag in pairs):
        raise InduceError(f"{location}: the tags are in quotes; save the file without quoting")


def sentences_of(lines: Lines, source: str, on_one_line: bool) -> Iterator[Sentence]:
    """From rows of an ID, a word and its tag."""
    return with_names(_sentences(lines, source, on_one_line))


def _sentences(lines: Lines, source: str, on_one_line: bool) -> Iterator[Sentence]:
    for sentence in read_table(lines, source, ("ID", "FORM", "UPOS")):
        sentence.rows = [[number, form, "_", tag, *"______"] for number, form, tag in sentence.rows]
        sentence.on_one_line = on_one_line
        yield sentence


def tokens_of(line: str) -> list[str]:
    return SPACES.split(line.strip(" \t"))


def _after_slashes(line: str) -> list[str]:
    return [found[2] for token in tokens_of(line) if (found := _WORD_AND_TAG.fullmatch(token))]


def _is_comment_among_slashes(line: str) -> bool:
    """`#/SYM` starts a sentence, and `# and/or` a comment."""
    return line.lstrip().startswith("#") and not _WORD_AND_TAG.fullmatch(tokens_of(line)[0])


def _is_slashed(line: str) -> bool:
    tagged = [bool(_WORD_AND_TAG.fullmatch(token)) for token in tokens_of(line)]
    return 2 * sum(tagged) > len(tagged) and not _is_comment_among_slashes(line)


def _rows_of_slashes(lines: Lines, source: str) -> Lines:
    for number, line in lines:
        if _is_comment_among_slashes(line):
            yield number, line
        elif line.strip():
            for count, token in enumerate(tokens_of(line), 1):
                if not (found := _WORD_AND_TAG.fullmatch(token)):
                    raise InduceError(f"{source}, line {number}: expected word/TAG, found {token[:40]!r}")
                yield number, f"{count}\t{found[1]}\t{found[2]}"
            yield number, ""


def _pair(line: str) -> list[str]:
    line = line.strip(" \t")
    return [field.strip(" ") for field in line.split("\t") if field] if "\t" in line else tokens_of(line)


def _is_comment_among_pairs(line: str) -> bool:
    """`#`, or a hashtag, is a word if a tag follows it."""
    fields = _pair(line)
    if not fields[0].startswith("#"):
        return False
    return len(fields) != 2 or " " in fields[0] or not ("\t" in line.strip() or looks_like_tag(fields[1]))


def _rows_of_pairs(lines: Lines, source: str) -> Lines:
    """Words come out with a tab, and comments without."""
    for number, line in lines:
        if not line.strip() or _is_comment_among_pairs(line):
            yield number, line.replace("\t", " ").strip()
        elif len(fields := _pair(line)) == 2:
            yield number, "\t".join(fields)
        else:
            raise InduceError(
                f"{source}, line {number}: expected 2 columns, a word and its tag, found {len(fields)}"
            )

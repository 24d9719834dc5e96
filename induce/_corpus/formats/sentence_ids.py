"""The two comments that CoNLL-U demands, for sentences from formats that lack them."""

import re
from collections.abc import Iterable, Iterator

from induce._corpus.sentence import Sentence

_KEY = re.compile(r"#\s*(\w+)\s*=")
_RANGE = re.compile(r"[0-9]+-([0-9]{1,4})\t([^\t]*)")


def with_names(sentences: Iterable[Sentence]) -> Iterator[Sentence]:
    """Adds `sent_id`, which counts from 1, and `text`, unless the sentence has them."""
    for count, sentence in enumerate(sentences, 1):
        lines = sentence.other_lines
        present = {found[1] for _, line in lines if (found := _KEY.match(line))}
        end = sum(words_before == 0 and line.startswith("#") for words_before, line in lines)
        comments = {"sent_id": count, "text": _text(sentence)}
        lines[end:end] = [(0, f"# {key} = {value}") for key, value in comments.items() if key not in present]
        yield sentence


def _text(sentence: Sentence) -> str:
    tokens = sentence.forms
    for words_before, line in reversed(sentence.other_lines):
        if found := _RANGE.match(line):
            tokens[words_before : int(found[1])] = [found[2]]
    return " ".join(tokens)

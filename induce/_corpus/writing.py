"""Writing CoNLL-U."""

from collections.abc import Sequence

from induce._corpus.sentence import DEPREL, HEAD, Sentence, numeral


def format_sentence(sentence: Sentence, heads: Sequence[int], deprels: Sequence[str]) -> str:
    """The sentence's lines and the blank line after them, with nothing changed but HEAD and DEPREL."""
    lines = []
    for row, head, deprel in zip(sentence.rows, heads, deprels, strict=True):
        fields = row.copy()
        fields[HEAD] = numeral(head)
        fields[DEPREL] = deprel
        lines.append("\t".join(fields))
    for words_before, line in reversed(sentence.other_lines):
        lines.insert(words_before, line)
    return "\n".join(lines) + "\n\n"

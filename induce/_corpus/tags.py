"""Part-of-speech tags: which column holds them, what is punctuation, and the universal classes."""

from dataclasses import dataclass

from induce._corpus.sentence import UPOS, XPOS, Sentence
from induce._errors import InduceError

PUNCTUATION = "PUNCT"
NOUNS = frozenset({"NOUN", "PRON", "PROPN"})
VERBS = frozenset({"VERB"})
# UD 2 renamed CONJ to CCONJ.
FUNCTION_WORDS = frozenset({"ADP", "AUX", "CCONJ", "CONJ", "DET", "PART", "SCONJ"})
UNIVERSAL_TAGS = NOUNS | VERBS | FUNCTION_WORDS | {"ADJ", "ADV", "INTJ", "NUM", PUNCTUATION, "SYM", "X"}
# The 12 tags of Google's universal treebanks add PRT, for particles, and write punctuation as a full stop.
UNIVERSAL_TAGS |= {"PRT"}
_GOOGLE_PUNCTUATION = "."

_NO_TAG = frozenset({"_", ""})


@dataclass(frozen=True)
class Tagging:
    """How a sentence becomes the tag sequence that a model sees."""

    column: str = "upos"

    def __post_init__(self) -> None:
        if self.column not in ("upos", "xpos"):
            raise InduceError(f"the tag column must be upos or xpos, not {self.column!r}")

    def words(self, sentence: Sentence) -> tuple[list[int], list[str]]:
        """The 0-based positions of the words that are not punctuation, and their tags."""
        universal = upos_tags(sentence)
        positions = [position for position, tag in enumerate(universal) if tag != PUNCTUATION]
        if self.column == "upos":
            return positions, [tag for tag in universal if tag != PUNCTUATION]
        tags = [sentence.rows[position][XPOS].strip() for position in positions]
        if not _NO_TAG.isdisjoint(tags):
            untagged = next(position for position, tag in zip(positions, tags, strict=True) if tag in _NO_TAG)
            raise InduceError(f"{sentence.location(untagged)}: the word has no tag in the XPOS column")
        return positions, tags


def upos_tags(sentence: Sentence) -> list[str]:
    """The UPOS of every word, punctuation too, without padding and in upper case. Google's `.` is PUNCT."""
    tags = [row[UPOS] for row in sentence.rows]
    if UNIVERSAL_TAGS.issuperset(tags):
        return tags
    tags = [tag.strip().upper() for tag in tags]
    for position, tag in enumerate(tags):
        if tag in _NO_TAG:
            raise InduceError(f"{sentence.location(position)}: the word has no tag in the UPOS column")
    return [PUNCTUATION if tag == _GOOGLE_PUNCTUATION else tag for tag in tags]

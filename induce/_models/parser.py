"""A model together with the way it reads sentences: what is saved, and what parses files."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, filterfalse

from induce._chart.engines import Engine
from induce._console import warn
from induce._corpus.punctuation import attach_punctuation
from induce._corpus.sentence import Sentence
from induce._corpus.tags import Tagging
from induce._corpus.words import Words
from induce._corpus.writing import format_sentence
from induce._models.protocol import Decoder, Model

# Enough to fill the kernel's lanes with sentences of like length, and few enough to stay in the cache.
_TOKENS_AT_ONCE = 10_000


@dataclass(frozen=True)
class Parser:
    model: Model
    tagging: Tagging
    decoder: Decoder

    def trees(self, sentences: Sequence[Words], engine: Engine) -> list[list[int]]:
        """The heads of each sentence's words, which count from 1. 0 is the root."""
        with_words = [words for words in sentences if words.tags]
        trees = iter(self.model.parse(with_words, self.decoder, engine) if with_words else ())
        return [next(trees) if words.tags else [] for words in sentences]

    def stream(self, sentences: Iterable[Sentence], engine: Engine) -> Iterator[tuple[Words, list[int]]]:
        """Each sentence with its tree, a few at a time. Warns at the end of tags that the model never saw."""
        unseen: Counter[str] = Counter()
        is_known = frozenset(self.model.tag_names).__contains__
        for group in _groups(sentences):
            words = [Words.of(sentence, self.tagging) for sentence in group]
            unseen.update(filterfalse(is_known, chain.from_iterable(each.tags for each in words)))
            yield from zip(words, self.trees(words, engine), strict=True)
        _warn_of_unseen(Counter(dict(sorted(unseen.items()))))


def format_parse(words: Words, heads: Sequence[int]) -> str:
    """The sentence as CoNLL-U, with this tree over its words and the punctuation attached to it."""
    all_heads = attach_punctuation(words.sentence, words.positions, heads)
    relations = ["punct"] * len(all_heads)
    for position in words.positions:
        relations[position] = "dep"
    relations[all_heads.index(0)] = "root"
    return format_sentence(words.sentence, all_heads, relations)


def _groups(sentences: Iterable[Sentence]) -> Iterator[list[Sentence]]:
    group, tokens = [], 0
    for sentence in sentences:
        group.append(sentence)
        tokens += len(sentence)
        if tokens >= _TOKENS_AT_ONCE:
            yield group
            group, tokens = [], 0
    if group:
        yield group


def _warn_of_unseen(tags: Counter[str]) -> None:
    if tags:
        listed = ", ".join(f"{tag} ({count})" for tag, count in tags.most_common(8))
        more = f" and {len(tags) - 8} more" if len(tags) > 8 else ""
        warn(f"{tags.total()} word(s) have a tag that the model never saw, so it backs off: {listed}{more}")

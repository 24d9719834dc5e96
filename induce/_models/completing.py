"""Completing partial trees: every given head and label stays, and the model supplies the rest."""

from collections.abc import Sequence

import numpy as np

from induce._chart.decoding import highest_scoring_heads
from induce._chart.engines import Engine
from induce._chart.spanning import spanning_heads
from induce._corpus.corpus import Corpus
from induce._corpus.punctuation import attach_punctuation, strip_punctuation
from induce._corpus.sentence import DEPREL, UNKNOWN, word_in_cycle
from induce._corpus.words import Words
from induce._labels.protocol import ROOT, UNLABELLED
from induce._models.parser import Parser


def complete_trees(
    parser: Parser, group: Sequence[Words], engine: Engine
) -> list[tuple[list[int], list[str]]]:
    """The head and the relation of every token, for sentences that carry their given heads."""
    has_heads = [any(head != UNKNOWN for head in words.given or ()) for words in group]
    # A sentence with none is parsed exactly as it would be otherwise.
    guided = iter(parser.trees([words for words, has in zip(group, has_heads, strict=True) if has], engine))
    free = iter(
        parser.trees(
            [words._replace(given=None) for words, has in zip(group, has_heads, strict=True) if not has],
            engine,
        )
    )
    trees = [
        _over_tokens(words, _over_words(words, next(guided if has else free), engine))
        for words, has in zip(group, has_heads, strict=True)
    ]
    stripped = [strip_punctuation(heads, words.positions) for heads, words in zip(trees, group, strict=True)]
    labels = parser.labels(group, stripped)
    return [
        (heads, _relations(parser, words, heads, its))
        for words, heads, its in zip(group, trees, labels, strict=True)
    ]


def _over_words(words: Words, proposed: list[int], engine: Engine) -> list[int]:
    """The nearest projective tree with most given heads, for a model that pays them no heed."""
    given = words.given or []
    if all(head in (UNKNOWN, its) for head, its in zip(given, proposed, strict=True)):
        return proposed
    corpus = Corpus.from_words([words], ())
    return corpus.as_trees(highest_scoring_heads(corpus, _worth(given, proposed).ravel(), engine))[0]


def _over_tokens(words: Words, heads: list[int]) -> list[int]:
    """With the given arcs that no chart holds: those that cross, and those of punctuation."""
    given, proposed = words.sentence.given_heads(), attach_punctuation(words.sentence, words.positions, heads)
    merged = [its if head == UNKNOWN else head for head, its in zip(given, proposed, strict=True)]
    if merged.count(0) == 1 and not word_in_cycle(merged):
        return merged
    worth = _worth(given, proposed)
    worth[np.setdiff1d(range(len(given)), words.positions)] -= 0.5  # A mark is a poor head.
    return [0 if head == token else head + 1 for token, head in enumerate(spanning_heads(worth).tolist())]


def _worth(given: Sequence[int], proposed: Sequence[int]) -> np.ndarray:
    """[head, dependent] A given arc outweighs all proposed ones, and one of those all savings of length."""
    size = len(given)
    places = np.arange(size)
    worth = -abs(places[:, None] - places) / size**2
    for heads, gain in ((proposed, 1), (given, 3 * size)):
        for word, head in enumerate(heads):
            if head != UNKNOWN:
                worth[head - 1 if head else word, word] += gain
    return worth


def _relations(parser: Parser, words: Words, heads: list[int], labels: list[str]) -> list[str]:
    relations = [parser.mark_label if head else ROOT for head in heads]
    for position, label, above in zip(
        words.positions, labels, strip_punctuation(heads, words.positions), strict=True
    ):
        relations[position] = (
            UNLABELLED if heads[position] and not above else label
        )  # Its root may be a mark.
    own = (row[DEPREL].strip() for row in words.sentence.rows)
    return [
        relation if head == UNKNOWN or label in ("_", "") else label
        for head, label, relation in zip(words.sentence.given_heads(), own, relations, strict=True)
    ]

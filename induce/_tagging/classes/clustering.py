"""Word classes from untagged text, by the words' neighbours and their spelling."""

from array import array
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import count as counting

import numpy as np

from induce._console import progress, warn
from induce._corpus.tags import is_written_as_punctuation
from induce._errors import InduceError
from induce._tagging.classes.class_moves import Neighbours, Totals, exchange
from induce._tagging.classes.word_classes import WordClasses, endings_of, shape_of

_MOST_PASSES = 20
_FEW_WORDS = 20_000
# Unseen words resemble those seen at most this often; an ending needs this many of them.
_RARE, _LEAST_WORDS_PER_ENDING = 3, 3


def induce_classes(
    sentences: Iterable[Sequence[str]], count: int, seed: int, warns: bool = True
) -> WordClasses:
    """At most `count` classes, named C1, C2, … from the commonest down."""
    forms, frequencies, text = _read(sentences)
    if warns and (total := sum(frequencies)) < _FEW_WORDS:
        warn(f"{total:,} words are too few for good classes, and the grammar may lose to a chain; add text")
    words, count = len(forms), min(count, len(forms))
    # The commonest words begin in classes of their own. Punctuation and the sentence's edge have fixed ones.
    classes = np.concatenate([np.random.default_rng(seed).integers(count, size=words), [count, count + 1]])
    classes[:count] = np.arange(count)
    traits, values = _traits(forms)
    totals = Totals(
        np.zeros((count + 2, count + 2)),
        np.bincount(classes[text[1:]], minlength=count + 2).astype(float),
        np.bincount(classes[:words], minlength=count).astype(float),
        np.zeros((count, int(values.sum()))),
    )
    np.add.at(totals.bigrams, (classes[text[:-1]], classes[text[1:]]), 1)
    np.add.at(totals.spellings, (classes[:words, None], traits), 1)
    before, after = _neighbours(text[1:], text[:-1], words + 2), _neighbours(text[:-1], text[1:], words + 2)
    with progress() as bar:
        for _ in bar.track(range(_MOST_PASSES), description="Clustering words"):
            if not exchange(classes, before, after, traits, values, totals):
                break

    rank = np.argsort(np.argsort(-totals.tokens[:count], kind="stable"))
    names = [f"C{number + 1}" for number in rank[classes[:words]]]
    return WordClasses(
        dict(zip(map(str.lower, forms), names, strict=True)), _endings(forms, frequencies, names)
    )


def _read(sentences: Iterable[Sequence[str]]) -> tuple[list[str], list[int], np.ndarray]:
    """Each word's usual spelling and its frequency, commonest first, and the text as their numbers.

    The two numbers after the last word's are punctuation and the edge of a sentence.
    """
    ids: defaultdict[str | None, int] = defaultdict(counting().__next__)
    tokens = array("i", [ids[None]])
    for sentence in sentences:
        tokens.extend([ids[form] for form in (*sentence, None)])
    frequencies: Counter[str] = Counter()
    spellings: dict[str, str] = {}
    for form, frequency in Counter(dict(zip(ids, np.bincount(tokens).tolist(), strict=True))).most_common():
        if form is not None and not is_written_as_punctuation(form):
            frequencies[form.lower()] += frequency
            spellings.setdefault(form.lower(), form)
    if not frequencies:
        raise InduceError("the text has no words to cluster, only punctuation")
    numbers = {word: number for number, (word, _) in enumerate(frequencies.most_common())}
    number_of = [
        len(numbers) + 1 if form is None else numbers.get(form.lower(), len(numbers)) for form in ids
    ]
    return (
        [spellings[word] for word in numbers],
        [frequencies[word] for word in numbers],
        np.array(number_of)[tokens],
    )


def _traits(forms: list[str]) -> tuple[np.ndarray, np.ndarray]:
    """[word, kind] each word's shape and its last one and two letters, numbered; and each kind's values."""
    kinds = (
        [shape_of(form) for form in forms],
        *([form.lower()[-length:] for form in forms] for length in (1, 2)),
    )
    numbered = [np.unique(kind, return_inverse=True)[1] for kind in kinds]
    values = np.array([kind.max() + 1 for kind in numbered])
    return np.stack(numbered, axis=1) + np.cumsum(values) - values, values.astype(float)


def _neighbours(words: np.ndarray, others: np.ndarray, size: int) -> Neighbours:
    pairs, counts = np.unique(words * size + others, return_counts=True)
    return Neighbours(np.searchsorted(pairs // size, np.arange(size + 1)), pairs % size, counts.astype(float))


def _endings(forms: list[str], frequencies: list[int], names: list[str]) -> dict[str, str]:
    """The commonest class of the rare words with each ending."""
    votes: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for form, frequency, name in zip(forms, frequencies, names, strict=True):
        if frequency <= max(_RARE, frequencies[-1]):
            for ending in endings_of(form):
                votes[ending][name] += 1
    return {
        ending: classes.most_common(1)[0][0]
        for ending, classes in votes.items()
        if classes.total() >= _LEAST_WORDS_PER_ENDING or not ending
    }

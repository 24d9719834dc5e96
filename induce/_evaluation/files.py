"""Scoring a file of predicted trees against a gold file."""

from collections.abc import Iterator
from itertools import zip_longest
from pathlib import Path
from typing import Any

from induce._console import progress
from induce._corpus.punctuation import strip_punctuation
from induce._corpus.reading import read_sentences, source_name
from induce._corpus.sentence import Sentence
from induce._corpus.tags import Tagging, upos_tags
from induce._errors import InduceError
from induce._evaluation.scores import Scorer


def score_files(
    gold_path: Path | str, predicted_path: Path | str, max_length: int | None, with_punctuation: bool
) -> dict[str, Any]:
    """`Scorer`'s summary. The gold tags say what is punctuation, and `max_length` never counts it."""
    scorer, tagging = Scorer(), Tagging()
    read = scored = 0
    with progress() as bar:
        bar.add_task("Scoring", total=None)
        for gold, predicted in _lined_up(gold_path, predicted_path):
            read += 1
            positions, tags = tagging.words(gold)
            if (max_length is not None and len(positions) > max_length) or not (tags or with_punctuation):
                continue
            scored += 1
            trees = gold.gold_heads(), predicted.gold_heads()
            if with_punctuation:
                scorer.add(*trees, upos_tags(gold))
            else:
                scorer.add(
                    strip_punctuation(trees[0], positions), strip_punctuation(trees[1], positions), tags
                )
    if not scored:
        wanted = (
            "with a word that is not punctuation" if max_length is None else f"of 1 to {max_length} words"
        )
        raise InduceError(f"{source_name(gold_path)} has no sentences" + (f" {wanted}" if read else ""))
    return scorer.summary()


def _lined_up(gold_path: Path | str, predicted_path: Path | str) -> Iterator[tuple[Sentence, Sentence]]:
    if str(gold_path) == str(predicted_path) == "-":
        raise InduceError("only one of the two files can be standard input")
    pairs = zip_longest(read_sentences(gold_path), read_sentences(predicted_path))
    for number, (gold, predicted) in enumerate(pairs, 1):
        if gold is None or predicted is None:
            extra, shorter = (predicted, gold_path) if gold is None else (gold, predicted_path)
            raise InduceError(f"{extra.location()}: sentence {number} is missing from {source_name(shorter)}")
        if gold.forms != predicted.forms:
            raise InduceError(_difference(gold, predicted))
        yield gold, predicted


def _difference(gold: Sentence, predicted: Sentence) -> str:
    for position, (gold_form, form) in enumerate(zip(gold.forms, predicted.forms, strict=False)):
        if gold_form != form:
            return f"{predicted.location(position)}: {form!r} is {gold_form!r} in {gold.location(position)}"
    return f"{predicted.location()}: {len(predicted)} words, but {len(gold)} in {gold.location()}"

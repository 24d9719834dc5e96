"""The protocol of docs/results/accuracy.md: learn from a UD 2.15 dev file's text, and score every length."""

import os
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import induce
from induce._console import console
from induce._corpus.formats.reading import read_sentences
from induce._corpus.formats.writing import format_sentence
from induce._corpus.releases.treebanks import find_split
from induce._corpus.sentence import DEPREL, DEPS, HEAD, LEMMA, Sentence

SIXTEEN = (
    *("Basque-BDT", "Chinese-GSD", "English-EWT", "Finnish-TDT", "French-Sequoia", "Greek-GDT"),
    *("Hungarian-Szeged", "Indonesian-GSD", "Irish-IDT", "Japanese-GSD", "Korean-GSD", "Russian-GSD"),
    *("Tamil-TTB", "Turkish-IMST", "Vietnamese-VTB", "Wolof-WTB"),
)


class Score(NamedTuple):
    uas: float
    las: float
    chain: float  # The UAS of the better of the two.
    seconds: float


def file_of(treebank: str, split: str) -> Path:
    return find_split(None, "2.15", treebank, [split])


def language(treebank: str) -> str:
    return treebank.partition("-")[0]


@contextmanager
def written(sentences: Iterable[Sentence], with_trees: bool) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        with (path := Path(folder, "sentences.conllu")).open("w", encoding="utf-8") as output:
            for sentence in sentences:
                rows = (
                    sentence.rows
                    if with_trees
                    else [[*row[:HEAD], "_", "_", "_", *row[DEPS + 1 :]] for row in sentence.rows]
                )
                columns = ([row[column] for row in rows] for column in (HEAD, DEPREL))
                output.write(format_sentence(replace(sentence, rows=rows), *columns))
        yield path


def fit_and_score(text: Path | None, gold: Path, keys: dict[str, Any]) -> Score:
    start = time.perf_counter()
    model = induce.fit(text, threads=1, data={"test": gold, "max_test_length": None}, **keys)
    assert model.results is not None
    test, chains = model.results["test"], model.results["baselines"]
    return Score(test["uas"], test["las"], max(chains.values()), time.perf_counter() - start)


def unsupervised(treebank: str, split: str, keys: dict[str, Any], half: int | None = None) -> Score:
    """`half` 0 or 1 learns from the first or the second half of the text alone."""
    sentences = list(read_sentences(file_of(treebank, "dev")))
    middle = len(sentences) // 2
    with written(
        sentences if half is None else (sentences[:middle], sentences[middle:])[half], False
    ) as text:
        return fit_and_score(text, file_of(treebank, split), keys)


def spread(count: int | None, sentences: int) -> list[int]:
    """The places of `count` evenly spaced sentences. None is all."""
    return sorted({index * sentences // (count or sentences) for index in range(count or sentences)})


def trees_of(path: Path, count: int | None) -> list[Sentence]:
    sentences = list(read_sentences(path))
    return [sentences[place] for place in spread(count, len(sentences))]


def as_plain_text(sentences: Iterable[Sentence]) -> list[Sentence]:
    return [replace(each, rows=[[*row[:LEMMA], *"_" * 8] for row in each.rows]) for each in sentences]


def for_each(work: Callable[[str], Any], treebanks: Sequence[str] = SIXTEEN) -> list[Any]:
    """A process on each core."""
    os.environ["OMP_NUM_THREADS"] = "1"
    with ProcessPoolExecutor(initializer=_silence) as pool:
        return list(pool.map(work, treebanks))


def print_row(*cells: object) -> None:
    print(
        "| " + " | ".join(f"{cell:.1f}" if isinstance(cell, float) else str(cell) for cell in cells) + " |",
        flush=True,
    )


def print_heading(*cells: str) -> None:
    print()
    print_row(*cells)
    print("|---" + "|--:" * (len(cells) - 1) + "|")


def _silence() -> None:
    console.quiet = True

"""Whole commands in processes of their own: a first run, parsing, and the ceiling."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from induce._corpus.formats.reading import read_sentences
from induce._corpus.sentence import FORM, UPOS, XPOS
from induce._evaluation.brackets import format_brackets
from induce._transitions.trees import is_projective

_LONG_SENTENCE, _SHORT_SENTENCES = 1000, 7000


class _Cost(NamedTuple):
    seconds: float  # Of the CPU.
    megabytes: float


# A process starts with its parent's peak of memory, so a small one stands in between.
_MEASURE = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)
"""


def _python(*arguments: object, **environment: str) -> _Cost:
    command = [sys.executable, "-c", _MEASURE, sys.executable, "-m", *map(str, arguments)]
    printed = subprocess.check_output(command, env=os.environ | {"OMP_NUM_THREADS": "1", **environment})
    return _Cost(*map(float, printed.split()))


def first_run() -> Iterator[tuple[str, str]]:
    with tempfile.TemporaryDirectory() as folder:
        seconds = []
        for run in range(2):
            start = time.perf_counter()
            _python(
                "induce.train", f"hydra.run.dir={folder}/{run}", "wandb.mode=offline", NUMBA_CACHE_DIR=folder
            )
            seconds.append(time.perf_counter() - start)
    yield (
        "A first run of the demo, which compiles, against a later one",
        f"{seconds[0] / seconds[1]:.1f} ({seconds[0]:.0f} s)",
    )


def parsing(english: Path) -> Iterator[tuple[str, str]]:
    """The best of two runs, less the time for a file of one word."""
    rows = [row for sentence in read_sentences(english) for row in sentence.rows]
    words = [f"{row[FORM].replace(' ', '')}/{row[UPOS]}" for row in rows if row[UPOS] != "PUNCT"]
    with tempfile.TemporaryDirectory() as folder:
        for name, count in (("short", 1), ("long", _LONG_SENTENCE)):
            Path(folder, name).write_text(" ".join(words[:count]), "utf-8")
        for name, keys in (("the default model", ()), ("the thesis's DMV", ("+experiment=ud15_depth2",))):
            run = Path(folder, str(len(keys)))
            _python(
                "induce.train",
                *keys,
                f"data.train={english}",
                "optimizer.iterations=10",
                f"hydra.run.dir={run}",
                "wandb.mode=disabled",
            )
            (model,) = run.glob("*/model")
            start, whole, long = (
                min(_python("induce", "parse", model, path, "-o", run / "parsed") for _ in range(2))
                for path in (Path(folder, "short"), english, Path(folder, "long"))
            )
            yield (
                f"Tokens in a CPU second, with {name}",
                f"{len(rows) / (whole.seconds - start.seconds):,.0f}",
            )
            yield (
                f"One sentence of {_LONG_SENTENCE:,} words, with {name}",
                f"{long.seconds - start.seconds:.1f} s, {long.megabytes:,.0f} MB",
            )


def ceiling(files: Iterable[Path]) -> Iterator[tuple[str, str]]:
    """On the first short projective trees as brackets, with their XPOS: much like the usual WSJ10."""
    trees = (
        format_brackets(sentence.forms, [row[XPOS] for row in sentence.rows], sentence.gold_heads())
        for file in files
        for sentence in read_sentences(file)
        if 0 < sum(row[UPOS] != "PUNCT" for row in sentence.rows) <= 10
        and is_projective(sentence.gold_heads())
    )
    chosen = list(islice(trees, _SHORT_SENTENCES))
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "short.mrg")).write_text("".join(chosen), "utf-8")
        seconds = _python("induce", "ceiling", path).seconds
    yield f"CPU seconds of induce ceiling, on {len(chosen):,} sentences of up to 10 words", f"{seconds:.0f}"

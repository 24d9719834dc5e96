"""Score predicted trees against gold trees."""

import argparse
import io
import json
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Column, Table

from induce._evaluation.files import score_files
from induce._files import atomic_writer

_SCORE_NAMES = {"uas": "UAS", "undirected": "Undirected", "ned": "NED", "root": "Root"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("gold", metavar="GOLD", help="CoNLL-U with the right trees; - for standard input")
    parser.add_argument(
        "predicted", metavar="PREDICTED", help="the same sentences with predicted trees, or -"
    )
    parser.add_argument(
        "--max-length",
        type=_word_count,
        metavar="N",
        help="score only sentences of at most N words, not counting punctuation",
    )
    parser.add_argument("--with-punctuation", action="store_true", help="score the heads of punctuation too")
    parser.add_argument("--json", action="store_true", help="print JSON in place of tables")


def run(arguments: argparse.Namespace) -> None:
    scores = score_files(
        arguments.gold, arguments.predicted, arguments.max_length, arguments.with_punctuation
    )
    with atomic_writer("-") as output:
        output.write(json.dumps(scores, indent=2) + "\n" if arguments.json else _tables(scores))


def _word_count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"must be a whole number of at least 1, not {text!r}")
    return int(text)


def _tables(scores: dict[str, Any]) -> str:
    overall = _table(*_SCORE_NAMES.values(), "Tokens", "Sentences")
    percentages = [f"{scores[key]:.2f}" for key in _SCORE_NAMES]
    overall.add_row(*percentages, str(scores["tokens"]), str(scores["sentences"]))
    tables = [overall]
    for heading, key in (("Tag", "by_tag"), ("Gold arc length", "by_length")):
        tables.append(_table(heading, "UAS", "Tokens"))
        for group, score in scores[key].items():
            tables[-1].add_row(group, f"{score['uas']:.2f}", str(score["tokens"]))
    text = io.StringIO()
    # Tags are the user's text, not markup; and a narrow terminal must not cut figures short.
    Console(file=text, markup=False, emoji=False, highlight=False, width=200).print(*tables)
    return text.getvalue()


def _table(*headings: str) -> Table:
    return Table(*(Column(heading, justify="right") for heading in headings), box=box.SIMPLE_HEAD)

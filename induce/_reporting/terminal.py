"""Tables of results on standard output."""

import io
from collections.abc import Iterable, Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Column, Table

from induce._console import printable
from induce._files import atomic_writer
from induce._reporting.sweep_results import Score, Sweep, marked, supervision, with_mark


def show(text: str) -> None:
    with atomic_writer("-") as output:
        output.write(printable(text))


def format_table(headings: Sequence[str], rows: Iterable[Sequence[str]], labels: int = 1) -> str:
    """The first `labels` columns are set flush left, and the figures after them flush right."""
    columns = (
        Column(printable(text), justify="left" if place < labels else "right")
        for place, text in enumerate(headings)
    )
    table = Table(*columns, box=box.SIMPLE_HEAD)
    for row in rows:
        table.add_row(*map(printable, row))
    text = io.StringIO()
    # Cells hold the user's text, not markup; and a narrow terminal must not cut figures short.
    Console(file=text, markup=False, emoji=False, highlight=False, width=1000).print(table)
    return "".join(line.rstrip() + "\n" for line in text.getvalue().splitlines())


def results_table(results: dict[str, Any]) -> str:
    """A run's UAS beside the chain baselines."""
    treebanks = results["treebanks"]
    rows = [
        [with_mark(name, supervision(each)), f"{each['train_sentences']:,}", *_scores(each)]
        for name, each in treebanks.items()
    ]
    if len(treebanks) > 1:
        rows.append(["Mean", "", *_scores(results["mean"])])
    return format_table(
        ["Treebank", "Sentences", "Dev UAS", "Test UAS", "Test LAS", "Next word", "Previous word"], rows
    )


def _scores(results: dict[str, Any]) -> list[str]:
    wanted = (
        ("dev", "uas"),
        ("test", "uas"),
        ("test", "las"),
        ("baselines", "next_word"),
        ("baselines", "previous_word"),
    )
    return [
        f"{results[group][name]:.1f}" if name in results.get(group, ()) else "-" for group, name in wanted
    ]


def sweep_table(sweep: Sweep) -> str:
    """Test UAS, settings against treebanks."""
    columns = [(name, [name]) for name in sweep.treebanks]
    if len(columns) > 1:
        columns.append(("Mean", sweep.treebanks))
    rows = [
        [marked(row.label, row), *(_with_spread(row.score(*names)) for _, names in columns)]
        for row in sweep.rows
    ]
    return format_table(["Test UAS", *(heading for heading, _ in columns)], rows)


def _with_spread(score: Score | None) -> str:
    if score is None:
        return "-"
    return f"{score.mean:.1f}" + ("" if score.spread is None else f" ± {score.spread:.1f}")

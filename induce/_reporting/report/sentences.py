"""Test sentences with the predicted arcs above the words and the gold arcs below."""

from itertools import accumulate
from typing import Any, NamedTuple

from rich.cells import cell_len

from induce._evaluation.record import Sample
from induce._reporting.report.reading import read_record
from induce._reporting.report.standings import Entry

_LETTER, _GAP, _LEVEL = 7.4, 12, 13  # In pixels.


class Arc(NamedTuple):
    start: float | None  # None for the root's.
    end: float
    height: int
    is_shared: bool  # By both trees.


def build(entries: list[Entry], treebank: str) -> dict[str, Any] | None:
    cell = entries[0].row.cells[treebank][0]
    if "test" not in cell.results:
        return None
    return {"drawings": list(map(_drawing, read_record(cell).samples))}


def _drawing(sample: Sample) -> dict[str, Any]:
    widths = [
        _GAP + _LETTER * max(cell_len(form), cell_len(tag))
        for form, tag in zip(sample.forms, sample.tags, strict=True)
    ]
    centres = [round(edge - width / 2, 1) for edge, width in zip(accumulate(widths), widths, strict=True)]
    return {
        "width": round(sum(widths)),
        "words": list(zip(centres, sample.forms, sample.tags, strict=True)),
        "predicted": _arcs(sample.predicted, sample.gold, centres),
        "gold": _arcs(sample.gold, sample.predicted, centres),
    }


def _arcs(heads: list[int], other_heads: list[int], centres: list[float]) -> list[Arc]:
    """Each arc is a level above the highest that it spans, and the root's is above them all."""
    spans = {word: sorted((word, head - 1)) for word, head in enumerate(heads) if head}
    over_gap, levels = [0] * len(heads), {}
    for word, (left, right) in sorted(spans.items(), key=lambda item: item[1][1] - item[1][0]):
        levels[word] = 1 + max(over_gap[left:right], default=0)
        over_gap[left:right] = [levels[word]] * (right - left)
    return [
        Arc(
            # An arc leaves a little to the side, clear of the arrow that points at its head.
            centres[head - 1] + (6 if word >= head else -6) if head else None,
            centres[word],
            6 + _LEVEL * levels.get(word, max(over_gap) + 1),
            head == other,
        )
        for word, (head, other) in enumerate(zip(heads, other_heads, strict=True))
    ]

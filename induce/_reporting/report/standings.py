"""A sweep's settings in order of merit."""

from typing import NamedTuple

from induce._reporting.sweep_results import Row, Score, Sweep, marked


class Entry(NamedTuple):
    row: Row
    label: str  # The row's, and says so if the model is supervised.
    test: Score | None  # Means over all the scored treebanks, so None if the row lacks one.
    dev: Score | None


class Standings:
    def __init__(self, sweep: Sweep) -> None:
        self.sweep = sweep
        self.scored = {split: _scored(sweep, split) for split in ("test", "dev")}
        self.split = "test" if self.scored["test"] else "dev"  # The one that ranks.
        entries = [self._entry(row) for row in sweep.rows]
        self.ranked = by_merit(entries, self.split)
        self.entries = self.ranked + [entry for entry in entries if not getattr(entry, self.split)]
        self.seeds = {cell.seed for row in sweep.rows for cells in row.cells.values() for cell in cells}

    def _entry(self, row: Row) -> Entry:
        test, dev = (row.score(*self.scored[split], split=split) for split in ("test", "dev"))
        return Entry(row, marked(row.label, row), test, dev)


def by_merit(entries: list[Entry], split: str) -> list[Entry]:
    """Those that have a mean on the split, best first."""
    scored = (entry for entry in entries if getattr(entry, split))
    return sorted(scored, key=lambda entry: -getattr(entry, split).mean)


def _scored(sweep: Sweep, split: str) -> list[str]:
    return [name for name in sweep.treebanks if any(row.score(name, split=split) for row in sweep.rows)]

"""Results and grammars, under the keys and in the shapes that wandb shows well."""

import re
from typing import Any

GRAMMAR_COLUMNS = ["head", "side", "root", "stop_without_child", "stop_with_child", "likeliest_dependents"]
_LISTED_DEPENDENTS = 5


def grammar_rows(probabilities: dict[str, Any]) -> list[list[Any]]:
    """One for each head and side. The whole attachment table is in the model's artifact."""
    tags, rows = probabilities["tags"], []
    for head, tag in enumerate(tags):
        for side, side_name in enumerate(("left", "right")):
            attach = probabilities["attach"][head, side]  # [dependent]
            likeliest = (-attach).argsort(kind="stable")[:_LISTED_DEPENDENTS]
            dependents = ", ".join(f"{tags[dependent]} {attach[dependent]:.3f}" for dependent in likeliest)
            stop = probabilities["stop"][head, side].tolist()  # [has_child]
            rows.append([tag, side_name, float(probabilities["root"][head]), *stop, dependents])
    return rows


def summary(results: dict[str, Any]) -> dict[str, float]:
    """The numbers of results.json."""
    numbers = _numbers(results["mean"], "mean/")
    for treebank, entries in results["treebanks"].items():
        numbers |= {f"{key}/{label(treebank)}": value for key, value in _numbers(entries, "final/").items()}
    return numbers


def _numbers(entries: dict[str, Any], prefix: str) -> dict[str, float]:
    """Flat, as in `test_uas`, and without the breakdowns by tag and by length."""
    flat: dict[str, Any] = {}
    for key, entry in entries.items():
        flat |= {f"{key}_{part}": entry[part] for part in entry} if isinstance(entry, dict) else {key: entry}
    return {prefix + key: value for key, value in flat.items() if isinstance(value, int | float)}


def label(treebank: str) -> str:
    """wandb allows little else in an artifact's name, and reads a dot in a key as nesting."""
    return re.sub(r"[^A-Za-z0-9_-]", "_", treebank)[:80]

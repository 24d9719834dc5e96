"""Heat maps of a model's probabilities, if it has tables of them."""

from typing import Any

import numpy as np

from induce._models.protocol import Tabulated
from induce._models.saving import load_parser
from induce._reporting.report.standings import Entry

_MOST_TAGS = 20
_IDLE = 0.9  # A head that stops this surely has hardly been trained on what it attaches.


def build(entries: list[Entry], treebank: str) -> dict[str, Any] | None:
    cell = entries[0].row.cells[treebank][0]
    model = load_parser(cell.folder / "model").model
    if not isinstance(model, Tabulated):
        return None
    tables = model.probabilities()
    tags = tables["tags"]
    by_tag = (cell.results.get("test") or cell.results.get("dev") or {}).get("by_tag", {})
    tokens = np.array([by_tag[tag]["tokens"] if tag in by_tag else 0 for tag in tags])
    shown = np.argsort(-tokens, kind="stable")[:_MOST_TAGS]
    attach, stop = tables["attach"][shown][..., shown], tables["stop"][shown]
    return {
        "tags": [tags[index] for index in shown],
        "tag_count": len(tags),
        "by_frequency": bool(by_tag),
        "attach": attach.swapaxes(0, 1).tolist(),  # [side, head, dependent]
        "idle": (stop[..., 0].T > _IDLE).tolist(),  # [side, head]
        "idle_above": _IDLE,
        "stop_and_root": np.column_stack([stop.reshape(len(shown), 4), tables["root"][shown]]).tolist(),
    }

"""Reads what an offline run logged. A .wandb file is a LevelDB log of protocol buffers."""

import json
import struct
from types import SimpleNamespace

import wandb
from wandb.proto.wandb_internal_pb2 import Record

BLOCK, HEADER = 32768, 7
WHOLE, LAST = 1, 4


def records(path):
    data, place, pieces = path.read_bytes(), HEADER, b""
    while place + HEADER <= len(data):
        if -place % BLOCK < HEADER:
            place += -place % BLOCK
        _, length, kind = struct.unpack_from("<IHB", data, place)
        pieces += data[place + HEADER : place + HEADER + length]
        place += HEADER + length
        if kind in (WHOLE, LAST):
            yield Record.FromString(pieces)
            pieces = b""


def values(items):
    return {item.key or ".".join(item.nested_key): json.loads(item.value_json) for item in items}


def read_run(folder):
    wandb.teardown()  # Its service completes the file some time after `finish` returns.
    (path,) = folder.glob("wandb/offline-run-*/*.wandb")
    kinds = {}
    for record in records(path):
        kind = record.WhichOneof("record_type")
        kinds.setdefault(kind, []).append(getattr(record, kind))
    return SimpleNamespace(
        files=path.parent / "files",
        run=kinds["run"][0],
        config=values(kinds["run"][0].config.update),
        history=[values(row.item) for row in kinds.get("history", [])],
        summary=values(item for each in kinds.get("summary", []) for item in each.update),
        artifacts=kinds.get("artifact", []),
        exit_code=kinds["exit"][0].exit_code,
    )

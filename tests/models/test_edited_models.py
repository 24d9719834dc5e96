"""A saved model may have been edited. It must then give trees, or one line, and never open another file."""

import hashlib
import json
import shutil
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
import safetensors.numpy
from hypothesis import given, settings
from hypothesis import strategies as st

import induce
from tests.corpus.samples import is_tree

RELEASED = Path(__file__).parents[1] / "released/format_1"
FAMILIES = sorted(path.parent.name for path in RELEASED.glob("*/model"))
SENTENCES = [["DET", "NOUN", "VERB", "ADP", "ADJ", "NOUN", "PUNCT"], ["NOUN"], ["VERB", "NEW", "PRON"]]
VALUES = [
    None,
    True,
    -1,
    0,
    1e308,
    -1e308,
    1e30,
    10**30,
    "",
    "x",
    "a\tb",
    __file__,
    [],
    [[]],
    [[1], [2], [3]],
    {},
    {"a": {}},
]


@pytest.fixture(scope="module", params=[*FAMILIES, "default", "trees"])
def model(request, demo_run, tmp_path_factory):
    folder = tmp_path_factory.mktemp("model") / "model"
    if request.param == "trees":
        induce.fit(
            demo_run.gold,
            data={"trees": demo_run.gold, "tags": "induced", "classes": 3},
            optimizer={"iterations": 1},
        ).save(folder)
    else:
        shutil.copytree(
            demo_run.model if request.param == "default" else RELEASED / request.param / "model", folder
        )
    return folder, (folder / "model.json").read_text(), (folder / "weights.safetensors").read_bytes()


def gives_trees_or_our_error(folder, header, weights):
    (folder / "model.json").write_text(json.dumps(header))
    (folder / "weights.safetensors").write_bytes(weights)
    with suppress(induce.InduceError):
        for parse in induce.load_model(folder).parse_many(SENTENCES):
            assert is_tree(parse)
            assert "\t" not in "".join(parse.tags + parse.labels)


@settings(max_examples=150)
@given(data=st.data())
def test_an_edited_description(model, data):
    folder, text, weights = model
    node = header = json.loads(text)
    while True:
        keys = list(node if isinstance(node, dict) else range(len(node)))
        key = data.draw(st.sampled_from(keys + ["model"] * 12 * (node is header)))
        if not (node[key] and isinstance(node[key], dict | list) and data.draw(st.integers(0, 5))):
            break
        node = node[key]
    node[key] = data.draw(st.sampled_from(VALUES))
    gives_trees_or_our_error(folder, header, weights)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@settings(max_examples=30)
@given(data=st.data())
def test_edited_weights(model, data):
    folder, text, weights = model
    arrays = safetensors.numpy.load(weights)
    array = arrays[name := data.draw(st.sampled_from(sorted(arrays)))]
    changes = [
        array * 1e300,
        array * -1e14,
        array.astype(np.float32),
        array.astype(np.int64),
        array[:1],
        array.ravel(),
        array * 0,
    ]
    arrays[name] = np.ascontiguousarray(changes[data.draw(st.integers(0, len(changes) - 1))])
    weights = safetensors.numpy.save(arrays)
    gives_trees_or_our_error(
        folder, json.loads(text) | {"weights_sha256": hashlib.sha256(weights).hexdigest()}, weights
    )


def test_a_model_cannot_name_a_file_of_rules(demo_run, tmp_path):
    shutil.copytree(demo_run.model, folder := tmp_path / "model")
    (rules := tmp_path / "rules.yaml").write_text("- {heads: [VERB]}")
    header = json.loads((folder / "model.json").read_text())
    header["model"]["prior"]["constraints"]["head_rules"] = str(rules)
    (folder / "model.json").write_text(json.dumps(header))
    with pytest.raises(induce.InduceError, match="head_rules must be a list of rules"):
        induce.load_model(folder)

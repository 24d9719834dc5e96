"""Models and unfinished runs that release 90d09a8 saved, from synthetic sentences. Never regenerate them.

Each folder has a run that was stopped after two of its four iterations, the model of the unbroken run, and
that model's parses.
"""

import json
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
from safetensors.numpy import load_file

from induce._cli.hydra import main as training
from induce._cli.main import main

KEPT = Path(__file__).with_name("format_1")
FAMILIES = "dmv extended_valence sibling neural ensemble reducibility spectral beam_parser word_classes"


def parses(model, tmp_path, *options):
    output = tmp_path / "parses.conllu"
    assert main(["parse", str(model), str(KEPT / "input.conllu"), "-o", str(output), *options]) == 0
    return output.read_text("utf-8")


@pytest.mark.parametrize("decoder", ["viterbi", "mbr"])
def test_the_thesis_dmv_parses_as_it_did_with_either_decoder(decoder, tmp_path):
    kept = KEPT / "thesis_dmv"
    assert parses(kept / "model", tmp_path, "--decoder", decoder) == (kept / f"{decoder}.conllu").read_text(
        "utf-8"
    )


@pytest.mark.parametrize("name", FAMILIES.split())
def test_a_model_parses_as_it_did(name, tmp_path):
    assert parses(KEPT / name / "model", tmp_path) == (KEPT / name / "parses.conllu").read_text("utf-8")


@pytest.mark.parametrize("name", FAMILIES.split())
def test_an_unfinished_run_ends_as_the_unbroken_one_did(name, tmp_path, monkeypatch):
    run = shutil.copytree(KEPT / name / "unfinished", tmp_path / "run")
    monkeypatch.chdir(KEPT)
    monkeypatch.setattr(sys, "argv", ["train", f"resume={run}"])
    assert training.main() == 0

    results = json.loads((run / "results.json").read_bytes())["treebanks"]["train"]
    assert (results["resumed_from_iteration"], results["iterations"]) == (2, 4)
    found, expected = (load_file(each / "model/weights.safetensors") for each in (run / "train", KEPT / name))
    assert found.keys() == expected.keys()
    for key in expected:
        np.testing.assert_allclose(found[key], expected[key], atol=1e-4)  # Processors round differently.
    assert parses(run / "train/model", tmp_path) == (KEPT / name / "parses.conllu").read_text("utf-8")

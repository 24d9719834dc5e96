"""A model of format version 1, trained on the synthetic demo. Never regenerate it, or its parses."""

from pathlib import Path

import pytest

from induce._cli.main import main

KEPT = Path(__file__).with_name("format_1")


@pytest.mark.parametrize("decoder", ["viterbi", "mbr"])
def test_it_gives_the_parses_that_it_gave_when_saved(decoder, tmp_path):
    parses = tmp_path / "parses.conllu"
    arguments = [KEPT / "model", KEPT / "input.conllu", "--decoder", decoder, "-o", parses]
    assert main(["parse", *map(str, arguments)]) == 0
    assert parses.read_text("utf-8") == (KEPT / f"{decoder}.conllu").read_text("utf-8")

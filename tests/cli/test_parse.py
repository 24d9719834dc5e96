import subprocess
import sys
import time

from tests.corpus.samples import conllu_text, is_tree, run_official


def test_a_saved_model_repeats_the_runs_parses_as_valid_conllu(demo_run, run_induce, tmp_path):
    parses = tmp_path / "parses.conllu"
    run_induce("parse", demo_run.model, demo_run.gold, "-o", parses)
    assert parses.read_bytes() == demo_run.model.with_name("test.conllu").read_bytes()
    run_official("udvalidate", "--lang", "ud", "--level", "2", parses)


def test_standard_input_with_punctuation_alone_and_an_unseen_tag(demo_run, run_induce):
    text = conllu_text("?/PUNCT !/PUNCT") + conllu_text("Olá/NEW birds/NOUN sing/VERB ./PUNCT")
    result = run_induce("parse", demo_run.model, "-", stdin=text)
    blocks = result.stdout.strip().split("\n\n")
    trees = [[int(line.split("\t")[6]) for line in block.splitlines()] for block in blocks]
    assert list(map(len, trees)) == [2, 4] and all(map(is_tree, trees))
    assert "Olá" in result.stdout and "NEW (1)" in result.stderr


def test_output_appears_before_the_input_ends(demo_run, tmp_path):
    sentences, parses = 10_000, tmp_path / "parses.conllu"
    command = [sys.executable, "-m", "induce", "parse", demo_run.model, "-"]
    with (
        parses.open("wb") as output,
        subprocess.Popen(command, stdin=subprocess.PIPE, stdout=output) as parse,
    ):
        parse.stdin.write(conllu_text("birds/NOUN sing/VERB ./PUNCT").encode() * sentences)
        parse.stdin.flush()
        give_up = time.monotonic() + 120
        while parses.read_bytes().count(b"\n\n") < sentences // 2:
            assert parse.poll() is None and time.monotonic() < give_up
            time.sleep(0.05)
    assert parse.returncode == 0 and parses.read_bytes().count(b"\n\n") == sentences

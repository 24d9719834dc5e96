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

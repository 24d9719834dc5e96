import json
from xml.etree import ElementTree

import pytest

from induce._cli.main import main
from induce._corpus.releases.treebanks import find_treebanks
from tests.chart.brute_force import conllu_heads, projective_trees
from tests.chart.tree_counts import TREE_COUNTS

EMBEDDED = [0, 1, 2, 2]  # Figure 4.6 of Noji's thesis.
CROSSING = [3, 4, 0, 3]


def conllu(*trees, marks=()):
    return "".join(
        "".join(
            f"{word}\tw{word}\t_\t{'PUNCT' if word in marks else 'NOUN'}\t_\t_\t{head}\t_\t_\t_\n"
            for word, head in enumerate(heads, 1)
        )
        + "\n"
        for heads in trees
    )


@pytest.fixture
def depth(tmp_path, capsys):
    """Runs the command on a text. Returns its JSON, its tables, or the message that it failed with."""

    def run(text, *flags, fails=False):
        (path := tmp_path / "a<&>.conllu").write_text(text)
        status = main(["depth", str(path), *map(str, flags)])
        output = capsys.readouterr()
        assert bool(status) == fails, output.err
        return output.err if fails else json.loads(output.out) if "--json" in flags else output.out

    return run


def test_as_many_trees_fit_as_the_chart_sums_over(depth):
    bounds = {f"{d},{c}": row[6] for (d, c, rule), row in TREE_COUNTS.items() if d and rule == "oracle"}
    text = conllu(*map(conllu_heads, projective_trees(7)))
    assert depth(text, "--json", *(f"--bound={bound}" for bound in bounds))["fit"] == bounds


def test_the_depths_of_the_thesiss_example(depth):
    summary = depth(conllu(EMBEDDED), "--json", "--system", "arc_standard")
    assert summary["after_shifts"] == {"tokens": [2, 4], "sentences": [0, 1]}
    assert summary["after_reductions"]["1"] == {"tokens": [3, 4], "sentences": [0, 1]}
    assert summary["after_reductions"]["2"] == {"tokens": [4], "sentences": [1]}
    assert summary["systems"] == {
        "left_corner": {"configurations": [4, 7], "tokens": [2, 4], "sentences": [0, 1]},
        "arc_standard": {"configurations": [2, 5, 7], "tokens": [1, 2, 4], "sentences": [0, 0, 1]},
    }


def test_what_is_lifted_or_left_out_is_counted(depth):
    text = conllu(EMBEDDED, CROSSING, list(range(12))) + conllu([0], marks=[1])
    summary = depth(text, "--json")
    assert (summary["sentences"], summary["lifted"]) == (3, {"sentences": 1, "arcs": 1})
    assert summary["by_max_length"]["10"]["sentences"] == 2
    summary = depth(text, "--json", "--projective-only", "--max-length", 4)
    assert summary["left_out"] == {"only_punctuation": 1, "too_long": 1, "non_projective": 1}
    assert "Lifted 1 arc in 1 sentence." in depth(text)


def test_punctuation_and_the_dummy_root(depth):
    text = conllu(EMBEDDED, marks=[4])
    assert depth(text, "--json")["fit"]["1,1"] == 1
    assert depth(text, "--json", "--with-punctuation", "--max-length", 3)["fit"]["1,1"] == 0
    summary = depth(conllu([0, 0]), "--json", "--dummy-root", "--projective-only", "--random")
    assert summary["tokens"] == 2
    assert summary["systems"] == summary["random"]["systems"]
    assert summary["systems"]["left_corner"]["configurations"] == [4, 5]


def test_the_seed_fixes_the_baseline(depth):
    text = conllu(*[[0, 1, 1, 2, 2, 3, 3, 4, 4]] * 50)
    first, again, other = (depth(text, "--json", "--random", "--seed", seed) for seed in (1, 1, 2))
    assert first == again and first["random"] != other["random"] and first["fit"] == other["fit"]


def test_the_deepest_come_first_and_then_the_shortest(depth):
    listed = depth(conllu([0, 1], [*EMBEDDED, 2], [0], EMBEDDED), "--json", "--deepest", 3)["deepest"]
    assert [(each["sentence"], each["depth"]) for each in listed] == [(4, 2), (2, 2), (3, 1)]


def test_steps(depth):
    text = " ".join(depth(conllu([0], EMBEDDED), "--steps", 2, "--system", "all").split())
    assert "RIGHTPRED 2 [w1 x()] [w2 x()] INSERT 2 [w1 x()] [w2 w3] w2 → w3 RIGHTCOMP 1 [w1 w2 x()]" in text
    assert "SHIFT 3 [w1] [w2] [w3]" in text and "REDUCE 1 [w1 w2]" in text


@pytest.mark.parametrize("heads", [[0], EMBEDDED])
def test_the_plot_is_an_svg_with_a_line_for_each_measure(depth, tmp_path, heads):
    depth(conllu(heads), "--plot", tmp_path / "plot.svg", "--bound", 2)
    svg = ElementTree.parse(tmp_path / "plot.svg")
    assert svg.find("{*}title").text == "Stack depth in a<&>.conllu"
    assert len(svg.findall(".//{*}polyline")) == 2 * (3 + 3 + 1 + 1)


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        (conllu("__"), [], "line 1: HEAD is '_', but a tree is needed"),
        ("the/DET dog/NOUN\n", [], "a tree is needed"),
        ("(S (DT the) (NN dog))\n", [], "brackets do not mark heads"),
        (conllu([2, 1]), [], "cycle"),
        (conllu(CROSSING), ["--projective-only"], "no sentence is left to measure (1 non-projective"),
        (conllu(EMBEDDED), ["--steps", 2], "has only 1 sentence"),
        (conllu(EMBEDDED), ["--steps", 1, "--random"], "cannot be used with --random"),
    ],
)
def test_errors(depth, text, flags, message):
    assert message in depth(text, *flags, fails=True)


@pytest.mark.parametrize("flag", ["--bound=0,1", "--bound=1,", "--bound=1,2,3", "--plot=a.png"])
def test_bad_flags(flag, capsys):
    with pytest.raises(SystemExit):
        main(["depth", "-", flag])
    assert repr(flag.partition("=")[2]) in capsys.readouterr().err


def test_a_pipe_is_read_without_torch_or_numba(run_induce):
    process = run_induce("depth", "-", "--json", stdin=conllu(EMBEDDED), env={"PYTHONPROFILEIMPORTTIME": 1})
    assert json.loads(process.stdout)["sentences"] == 1
    imported = {line.rpartition("|")[2].strip() for line in process.stderr.splitlines()}
    assert "induce._console" in imported and not imported & {"torch", "numba"}


def test_a_real_treebank(depth, ud_root):
    (treebank,) = find_treebanks(ud_root, "1.1", "Irish")
    summary = depth(treebank.train.read_text(), "--json", "--projective-only")
    assert summary["sentences"] == 645
    assert [summary["fit"][bound] for bound in ("1,1", "1,2", "1,3", "2,1", "3,1")] == [
        194,
        268,
        346,
        525,
        637,
    ]

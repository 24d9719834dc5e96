import pytest

from induce import InduceError
from induce._corpus.formats.reading import read_sentences
from induce._corpus.releases.treebanks import find_treebanks
from tests.corpus.samples import conllu_text

pytestmark = pytest.mark.usefixtures("cache")

FILES = {
    "UD_Whole": ("wh-ud-train", "wh-ud-dev", "wh-ud-test"),
    "UD_Parts-X": ("pa_x-ud-train-b", "pa_x-ud-train-a", "._pa_x-ud-train-a"),
    "UD_Small": ("sm-ud-test",),
}


@pytest.fixture
def root(tmp_path):
    for name, stems in FILES.items():
        folder = tmp_path / "ud [1]" / "ud-treebanks-v1.1" / name
        folder.mkdir(parents=True)
        for stem in stems:
            (folder / f"{stem}.conllu").write_text(conllu_text(f"{stem}/X").rstrip())
    return tmp_path / "ud [1]"


def test_all_means_each_with_a_training_split(root):
    parts, whole = find_treebanks(root, "1.1", "all")
    assert (parts.name, parts.dev, parts.test) == ("Parts-X", None, None)
    assert (whole.name, whole.train.stem, whole.dev.stem, whole.test.stem) == ("Whole", *FILES["UD_Whole"])


def test_the_variable_names_the_root_and_names_keep_their_order(root, monkeypatch):
    monkeypatch.setenv("INDUCE_UD_ROOT", str(root))
    assert [bank.name for bank in find_treebanks(None, "1.1", ["Whole", "Parts-X"])] == ["Whole", "Parts-X"]


def test_parts_are_joined_and_joined_again_after_a_change(root):
    def forms():
        return [
            sentence.forms for sentence in read_sentences(find_treebanks(root, "1.1", "Parts-X")[0].train)
        ]

    assert forms() == [["pa_x-ud-train-a"], ["pa_x-ud-train-b"]]
    next(root.rglob("*train-b.conllu")).write_text(conllu_text("new/X"))
    assert forms() == [["pa_x-ud-train-a"], ["new"]]


@pytest.mark.parametrize(
    ("names", "cause"), [("Hole", "no treebank 'Hole'"), ("Small", "no training split"), ([], "empty")]
)
def test_a_bad_name_lists_the_good_ones(root, names, cause):
    with pytest.raises(InduceError, match=f"{cause}; choose all, or from Parts-X, Whole$"):
        find_treebanks(root, "1.1", names)


def test_a_named_root_gets_no_download(root, cache):
    with pytest.raises(InduceError, match=r"^UD 2.15 is not in .* unpack it as .*ud-treebanks-v2\.15"):
        find_treebanks(root, "2.15", "all")
    assert not cache.exists()

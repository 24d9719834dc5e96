import pytest

from induce import InduceError
from induce._corpus.corpus import Corpus
from induce._models.constraints import Constraints
from induce._training.checks import check_constraints

UNIVERSAL = {"root": "verb_or_noun", "function_words": ("DET", "PART")}


def check(tags, **rules):
    check_constraints(Constraints(**rules), Corpus.from_tags([tags.split()], sorted(set(tags.split()))), "my")


@pytest.mark.parametrize("tags", ["DT NN VBZ SYM", "DET ADJ N V ADV"])
def test_universal_constraints_on_other_tags_name_the_overrides(tags):
    with pytest.raises(InduceError, match=r"add constraints.root=none 'constraints.function_words=\[\]' \("):
        check(tags, **UNIVERSAL)


def test_a_stray_tag_and_a_users_own_list_pass_quietly(capsys):
    check("DET NOUN VERB NOUN ODD", **UNIVERSAL)
    check("DT NN IN NN", function_words=("DT", "IN"))
    assert not capsys.readouterr().err


def test_a_misspelled_tag_is_reported(capsys):
    check("DT NN", function_words=("DT", "dte"))
    assert capsys.readouterr().err.endswith("lacks: dte\n")


def test_a_constraint_holds_under_either_name_of_a_tag():
    corpus = Corpus.from_tags([["CCONJ", "PRT", "NOUN"]], ["CCONJ", "NOUN", "PRT"])
    assert (Constraints(function_words=("CONJ", "PART")).apply(corpus).roles > 0).tolist() == [
        True,
        True,
        False,
    ]

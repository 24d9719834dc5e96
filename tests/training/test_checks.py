import pytest

from induce import InduceError
from induce._configuration.composer import Composer
from induce._configuration.plan import settings_of
from induce._corpus.corpus import read_corpus
from induce._corpus.formats.reading import read_sentences
from induce._corpus.tags import Tagging
from induce._priors.constraints import Constraints
from induce._training.checks import check_constraints, check_model
from tests.corpus.samples import corpus_of

UNIVERSAL = {"root": "verb_or_noun", "function_words": ("DET", "PART")}


def check(tags, **rules):
    check_constraints([Constraints(**rules)], corpus_of([tags.split()], sorted(set(tags.split()))), "my")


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
    corpus = corpus_of([["CCONJ", "PRT", "NOUN"]], ["CCONJ", "NOUN", "PRT"])
    assert (Constraints(function_words=("CONJ", "PART")).apply(corpus).roles > 0).tolist() == [
        True,
        True,
        False,
    ]


def test_universal_rules_and_the_first_verb_bias_need_universal_tags():
    with pytest.raises(
        InduceError, match=r"add constraints.head_rules=null constraints.first_verb_bias=0 \("
    ):
        check("DT NN VBZ", head_rules="universal", first_verb_bias=1)


def test_only_a_rules_unknown_tag_is_reported(capsys):
    check("NOUN VERB", head_rules="universal")
    check("DT NN", head_rules=[{"heads": ["NN", "NNN"], "across": ["PUNCT"]}])
    assert capsys.readouterr().err == "warning: constraints.head_rules names tags that my lacks: NNN\n"


def test_the_members_of_an_ensemble_are_checked():
    off = ["root=none", "function_words=[]", "head_rules=null", "first_verb_bias=0"]
    members = "model.members=[{},{constraints:{head_rules:universal}}]"
    settings = settings_of(
        Composer().job(["model=ensemble", members, *(f"constraints.{each}" for each in off)])
    )
    with pytest.raises(InduceError, match=r"take head_rules out of model\.members"):
        check_model(
            settings.model,
            settings.constraints,
            settings.decoder,
            corpus_of([["DT", "NN"]], ["DT", "NN"]),
            "my",
        )


def test_an_ensemble_says_once_what_has_no_effect(tmp_path, capsys):
    (path := tmp_path / "my").write_text("1\tcats\t_\tNOUN\t_\tCase=Nom\t_\t_\t_\t_\n\n")
    member = "{model:{name:dmv,feats:[Case,Tense]}}"
    overrides = ["model=ensemble", f"model.members=[{member},{member}]", "constraints.function_words=[]"]
    settings = settings_of(Composer().job([*overrides, "decoder=viterbi"]))
    check_model(
        settings.model,
        settings.constraints,
        settings.decoder,
        read_corpus(read_sentences(path), Tagging(), None),
        path,
    )
    decoder, feats = capsys.readouterr().err.splitlines()
    assert "minimum risk" in decoder and feats.endswith("unused: Tense")

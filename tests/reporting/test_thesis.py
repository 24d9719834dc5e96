from statistics import fmean

import pytest
from hydra import compose, initialize_config_dir
from omegaconf import OmegaConf

from induce._reporting.setting_labels import flatten
from induce._reporting.thesis import _UAS, thesis_uas


@pytest.fixture(scope="module")
def protocol(request):
    with initialize_config_dir(str(request.config.rootpath / "conf"), version_base=None):
        config = compose("config", ["+experiment=ud15_depth2", "constraints.depth=null"])
    return flatten(OmegaConf.to_container(config))


@pytest.mark.parametrize(
    ("root", "averages"),
    [
        ("none", [49.2, 50.4, 51.8, 53.5, 49.8]),
        ("verb_or_noun", [49.3, 55.2, 55.3, 52.9]),
        ("verb_otherwise_noun", [56.7, 57.6, 58.2, 56.9]),
    ],
)
def test_columns_have_the_published_averages(protocol, root, averages):
    columns = [
        {},
        {"constraints.depth": 1, "constraints.relaxation": 2},
        {"constraints.depth": 1, "constraints.relaxation": 3},
        {"constraints.length_bias": 0.1},
        {"model.start": "harmonic"},
    ]
    assert len(_UAS) == 19
    for column, average in zip(columns, averages, strict=False):
        settings = protocol | column | {"constraints.root": root}
        assert fmean(thesis_uas(settings, name) for name in _UAS) == pytest.approx(average, abs=0.1)


@pytest.mark.parametrize(
    "change",
    [
        {"constraints.depth": 2},
        {"constraints.depth": 1, "constraints.relaxation": 3, "constraints.length_bias": 0.1},
        {"constraints.function_words": []},
        {"model.start": "harmonic"},
        {"model.name": "neural"},
        {"data.release": "2.15"},
        {"data.mapping": "tags.tsv"},
        {"data.sources": ["Greek"]},
        {"data.punctuation": ["PUNCT", "SYM"]},
        {"data.max_test_length": 40},
        {"optimizer.iterations": 5},
        {"decoder": "mbr"},
        {"constraints.head_rules": [{"heads": ["VERB"]}]},
        *({f"constraints.{name}_bias": 1} for name in ("punctuation", "first_verb", "side", "closed_class")),
        {"constraints.when_parsing": True},
        {"constraints.must_have_dependent": ["VERB"]},
        {"model.words": 50},
        {"model.feats": ["Case"]},
    ],
)
def test_other_experiments_have_no_figure(protocol, change):
    assert thesis_uas(protocol, "Irish") == 63.4
    assert thesis_uas(protocol | change, "Irish") is None

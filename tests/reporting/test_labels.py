import re

from induce._models.constraints import Constraints
from induce._reporting.labels import flatten, labels


def labelled(*changes):
    return labels([flatten({"constraints": Constraints(**each).model_dump(mode="json")}) for each in changes])


def test_rules_get_short_names_and_what_is_off_goes_without_saying():
    rules = ("universal", [{"heads": ["VERB"]}], [{"heads": ["NOUN"]}])
    universal, verbs, nouns, biased = labelled(*({"head_rules": each} for each in rules), {"side_bias": 1})
    assert (universal, biased) == ("head_rules=universal", "side_bias=1")
    assert verbs != nouns and re.fullmatch(r"head_rules=1#\w{6}", verbs)

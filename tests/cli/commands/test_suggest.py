import re

from induce._cli.main import main

HARD = (
    "dogs/NOUN in/ADP parks/NOUN near/ADP towns/NOUN see/VERB cats/NOUN on/ADP roofs/NOUN of/ADP houses/NOUN"
)


def test_doubtful_sentences_come_first_and_near_duplicates_never(demo_run, tmp_path, capsys):
    lines = ["she/PRON sleeps/VERB", HARD, HARD, HARD.replace("dogs", "birds"), "!/PUNCT"]
    (path := tmp_path / "text").write_text("\n".join(lines))
    assert main(["suggest", str(demo_run.model), str(path), "-n", "5"]) == 0
    output, messages = capsys.readouterr()
    first, second = output.strip().split("\n\n")
    assert "parks" in first
    assert "# sent_id = 1\n" in second
    assert len(re.findall(r"Posterior=[01]\.\d+", first)) == 11
    assert "only 2 sentence(s) are left" in messages

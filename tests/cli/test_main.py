import pytest

from induce._cli.main import main


def test_train_points_to_the_trainer(capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["train", "data.train=my.conllu"])
    assert "python -m induce.train" in capsys.readouterr().err

import pytest

from induce._errors import InduceError
from induce._training.tracking.mode import choose_mode

NETRC = "machine api.wandb.ai login user password made-up\n"


@pytest.fixture
def mode(tmp_path):
    """The choice in an empty home, given these files and variables."""

    def choose(asked, files=None, **variables):
        for name, text in (files or {}).items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)
        return choose_mode(asked, {"HOME": str(tmp_path), "WANDB_DIR": str(tmp_path), **variables})

    return choose


@pytest.mark.parametrize(
    ("files", "variables", "expected"),
    [
        ({}, {}, "offline"),
        ({}, {"WANDB_API_KEY": ""}, "offline"),
        ({}, {"WANDB_API_KEY": "made-up"}, "online"),
        ({}, {"WANDB_IDENTITY_TOKEN_FILE": "token"}, "online"),
        ({".netrc": NETRC}, {}, "online"),
        ({".netrc": NETRC}, {"WANDB_BASE_URL": "https://wandb.example"}, "offline"),
        ({".netrc": "default login user password made-up\n"}, {}, "offline"),
        ({".netrc": "not a netrc file"}, {}, "offline"),
        ({".config/wandb/settings": "[default]\napi_key = made-up\n"}, {}, "online"),
        ({".config/wandb/settings": "not a settings file"}, {}, "offline"),
        ({".netrc": NETRC, "wandb/settings": "[default]\nmode = offline\n"}, {}, "offline"),
        ({".netrc": NETRC}, {"WANDB_MODE": "dryrun"}, "offline"),
        ({".netrc": NETRC}, {"WANDB_MODE": "disabled"}, "disabled"),
    ],
)
def test_auto_is_online_only_with_a_key_and_no_word_against(mode, files, variables, expected):
    assert mode("auto", files, **variables) == expected


def test_a_named_mode_outranks_the_environment(mode):
    assert mode("offline", WANDB_MODE="online", WANDB_API_KEY="made-up") == "offline"
    assert mode("online", WANDB_MODE="offline", WANDB_API_KEY="made-up") == "online"


def test_errors_name_the_setting_at_fault(mode):
    with pytest.raises(InduceError, match=r"wandb\.mode is online, but there is no wandb key"):
        mode("online")
    with pytest.raises(InduceError, match="WANDB_MODE is online, but there is no wandb key"):
        mode("auto", WANDB_MODE="online")
    with pytest.raises(InduceError, match=r"WANDB_MODE must be .* not 'of'"):
        mode("auto", WANDB_MODE="of")

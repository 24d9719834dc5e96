import os
import stat

import pytest

from induce import InduceError
from induce._files import atomic_writer, write_together


def test_a_file_changes_only_once_the_block_succeeds(tmp_path):
    path = tmp_path / "out"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic_writer(path) as stream:
        stream.write("half")
        raise KeyboardInterrupt
    assert list(tmp_path.iterdir()) == [path]
    with atomic_writer(path) as stream:
        stream.write("né\n")
        stream.flush()
        assert path.read_text() == "old"
    assert path.read_bytes() == "né\n".encode()
    assert list(tmp_path.iterdir()) == [path]


def test_links_and_permissions_survive(tmp_path):
    private, link = tmp_path / "private", tmp_path / "link"
    private.touch(0o600)
    link.symlink_to(private)
    with atomic_writer(link, binary=True) as stream:
        stream.write(b"\xff")
    assert link.is_symlink()
    assert (private.read_bytes(), stat.S_IMODE(private.stat().st_mode)) == (b"\xff", 0o600)


def test_a_named_pipe_is_written_to_and_not_replaced(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)) as reader:
        with atomic_writer(pipe) as stream:
            stream.write("through")
        assert reader.read() == "through"


@pytest.mark.parametrize(("name", "cause"), [("absent/out", "No such file"), ("", "Is a directory")])
def test_a_path_that_cannot_be_written_is_named(tmp_path, name, cause):
    with pytest.raises(InduceError, match=f"cannot write .*{name}: {cause}"), atomic_writer(tmp_path / name):
        pass


def test_a_dash_is_standard_output(capsys):
    with atomic_writer("-") as stream:
        stream.write("né\n")
    assert capsys.readouterr().out == "né\n"


@pytest.mark.parametrize("order", [1, -1])
def test_files_written_together_all_stay_if_one_meets_a_full_disk(tmp_path, order):
    kept, full = tmp_path / "kept", tmp_path / "full"
    kept.write_text("old")
    full.symlink_to("/dev/full")
    with pytest.raises(InduceError, match="full: No space left"):
        write_together(dict.fromkeys([kept, full][::order], b"new"))
    assert kept.read_text() == "old" and len(list(tmp_path.iterdir())) == 2

import os

import pytest

from cupola.errors import FileError
from cupola.files.disk.atomic import replacing, write_atomically


def test_the_old_file_stands_until_the_new_one_is_whole(tmp_path):
    path = tmp_path / "a"
    path.write_bytes(b"old")
    with replacing(path) as draft:
        draft.write_bytes(b"new")
        assert path.read_bytes() == b"old"
    assert path.read_bytes() == b"new"
    assert list(tmp_path.iterdir()) == [path]


def test_a_failure_takes_away_only_the_folders_that_it_made(tmp_path):
    (tmp_path / "old").mkdir()
    with pytest.raises(KeyboardInterrupt), replacing(tmp_path / "old" / "new" / "newer" / "a"):
        raise KeyboardInterrupt
    assert list(tmp_path.rglob("*")) == [tmp_path / "old"]


@pytest.mark.skipif(os.name != "posix", reason="needs links and modes")
def test_a_link_and_its_permissions_survive(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.touch(0o600)
    link.symlink_to(real)
    write_atomically(link, b"new")
    assert link.is_symlink()
    assert (real.read_bytes(), real.stat().st_mode & 0o777) == (b"new", 0o600)


@pytest.mark.parametrize(
    ("name", "cause"), [(".", "is a folder"), ("file/a", "file is not a folder")]
)
def test_a_place_that_cannot_hold_a_file(tmp_path, name, cause):
    (tmp_path / "file").touch()
    with pytest.raises(FileError, match=cause):
        write_atomically(tmp_path / name, b"")

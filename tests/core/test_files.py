import errno
import os

import pytest

from misclose.core.files import WriteError, same_file, write_atomically


def test_a_link_and_the_permissions_outlive_the_write(tmp_path):
    file, link = tmp_path / "file", tmp_path / "link"
    file.write_text("old")
    file.chmod(0o640)
    link.symlink_to(file)
    write_atomically(link, "σ0")
    assert (file.read_bytes(), file.stat().st_mode & 0o777, link.is_symlink()) == ("σ0".encode(), 0o640, True)
    assert same_file(file, link)
    assert not same_file(file, tmp_path / "none")


def test_a_full_disk_leaves_the_old_file_and_no_litter(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    (tmp_path / "file").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(WriteError, match=r"file: cannot be written: no space.*Make room"):
        write_atomically(tmp_path / "file", b"new")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("file", "old")]


@pytest.mark.parametrize(
    ("name", "remedy"), [("none/file", "Make the folder"), (".", "not a folder"), ("a\0", "place")]
)
def test_a_path_that_cannot_be_written_gets_a_remedy(tmp_path, name, remedy):
    with pytest.raises(WriteError, match=remedy):
        write_atomically(f"{tmp_path}/{name}", "text")


@pytest.mark.skipif(os.geteuid() == 0, reason="root may write anywhere")
@pytest.mark.parametrize("locked", ["file", "."])
def test_a_read_only_file_or_folder_stays_as_it_is(tmp_path, locked):
    (tmp_path / "file").write_text("old")
    (tmp_path / locked).chmod(0o500)
    with pytest.raises(WriteError, match="a place that you may write to"):
        write_atomically(tmp_path / "file", "new")
    (tmp_path / locked).chmod(0o700)
    assert (tmp_path / "file").read_text() == "old"

import errno
import os

import pytest

from misclose.core.files import WriteError, expanded, same_file, write_atomically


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


def test_a_file_that_is_open_on_windows_gets_the_advice_to_close_it(tmp_path, monkeypatch):
    def denied(*_):
        error = PermissionError(errno.EACCES, "Access is denied")
        error.winerror = 5
        raise error

    (tmp_path / "points.csv").write_text("old")
    monkeypatch.setattr(os, "replace", denied)
    with pytest.raises(WriteError, match=r"open in another program\. Close it"):
        write_atomically(tmp_path / "points.csv", "new")


def test_patterns_are_expanded_unless_they_name_a_file_or_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "day[1]/folder.csv").mkdir(parents=True)
    for name in ("day[1]/b.csv", "day[1]/a.csv", "day[1]/a.txt", "?", "x"):
        (tmp_path / name).touch()
    assert expanded(["day[1]/*.csv", "?", "*.gsi"]) == ["day[1]/a.csv", "day[1]/b.csv", "?", "*.gsi"]

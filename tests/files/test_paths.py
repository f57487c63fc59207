"""A path that cannot be expanded, opened or written is bad input, whoever is given it."""

import pytest

from equilibrium import load
from equilibrium.files.atomic import check_writable, write_file
from equilibrium.files.matrices import read_matrix
from equilibrium.files.paths import exists
from tests.files.spreadsheets import refusal

IMPOSSIBLE = ["~no-such-user/x.csv", "x" * 300 + ".csv", "a\0.csv", "\ud800.csv", "file/x.csv", "loop"]


@pytest.mark.parametrize("name", IMPOSSIBLE, ids=lambda name: ascii(name[:20]))
def test_an_impossible_path_is_refused_in_words(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "file").touch()
    (tmp_path / "loop").symlink_to("loop")
    assert not exists(name)
    assert "Cannot read" in refusal(read_matrix, name)
    assert "There is no file" in refusal(load, name)
    assert "Cannot write" in refusal(check_writable, name)
    assert "Cannot write" in refusal(write_file, name, b"")
    assert sorted(child.name for child in tmp_path.iterdir()) == ["file", "loop"]


def test_the_home_folder_is_expanded_and_a_check_leaves_nothing(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    check_writable("~/m.csv")
    assert not list(tmp_path.iterdir())
    assert "Cannot write" in refusal(check_writable, "~")
    write_file("~/m.csv", b"1,2\n3,4")
    assert exists("~/m.csv")
    assert read_matrix("~/m.csv").values.tolist() == [[1, 2], [3, 4]]

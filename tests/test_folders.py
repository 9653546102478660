import os
from pathlib import Path

import pytest

import optext_exact as ox
from optext_exact.folders import can_write_in


def test_trying_a_folder_leaves_nothing_in_it(tmp_path):
    assert can_write_in(tmp_path)
    assert list(tmp_path.iterdir()) == []


def test_nothing_can_be_written_in_a_file_or_in_a_missing_folder(tmp_path):
    (tmp_path / "file").touch()
    assert not can_write_in(tmp_path / "file")
    assert not can_write_in(tmp_path / "missing")


def test_a_curve_refuses_a_folder_that_only_claims_to_be_writable(tmp_path, monkeypatch):
    def refuse(*arguments, **options):
        raise PermissionError

    assert os.access(tmp_path, os.W_OK)
    monkeypatch.setattr(Path, "touch", refuse)  # root may write anywhere
    with pytest.raises(ox.InputError, match="cannot write in"):
        ox.curve(ox.load("path:3"), certificates=tmp_path)

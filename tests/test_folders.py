import errno
import os
from pathlib import Path

import pytest

import optext_exact as ox
from optext_exact.cli.outputs import check_outputs
from optext_exact.folders import can_write_in


def test_trying_a_folder_leaves_nothing_in_it(tmp_path):
    assert can_write_in(tmp_path)
    assert list(tmp_path.iterdir()) == []


def test_nothing_can_be_written_in_a_file_or_in_a_missing_folder(tmp_path):
    (tmp_path / "file").touch()
    assert not can_write_in(tmp_path / "file")
    assert not can_write_in(tmp_path / "missing")


@pytest.fixture
def locked(tmp_path, monkeypatch):
    """As a folder on Windows: it claims to be writable, and is not. Root may write anywhere."""

    def refuse(*arguments, **options):
        raise PermissionError(errno.EACCES, "Permission denied")

    assert os.access(tmp_path, os.W_OK)
    monkeypatch.setattr(Path, "touch", refuse)
    return tmp_path


def test_a_curve_refuses_a_folder_that_only_claims_to_be_writable(locked):
    with pytest.raises(ox.InputError, match="cannot write in"):
        ox.curve(ox.load("path:3"), certificates=locked)


def test_an_output_there_is_refused_before_the_work(locked):
    with pytest.raises(ox.InputError, match=r"plan\.csv: Permission denied"):
        check_outputs([locked / "plan.csv"], inputs=[])

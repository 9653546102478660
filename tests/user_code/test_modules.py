import pytest

from optext_exact.errors import InputError
from optext_exact.user_code.modules import take_snapshot


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def test_local_imports_are_followed_and_nothing_else(tmp_path):
    files = {
        "mine/__init__.py": "import shared",
        "mine/best.py": "import random, numpy\nfrom . import moves\nfrom loose.deep.x import y",
        "mine/moves.py": "from .best import f",
        "mine/unused.py": "",
        "loose/deep/x.py": "",
        "shared.py": "",
        "random.py": "",
    }
    write(tmp_path, files)
    code = take_snapshot("mine.best", [tmp_path])
    expected = {"mine", "mine.best", "mine.moves", "shared", "loose", "loose.deep", "loose.deep.x"}
    assert set(code.paths) == expected
    assert code.paths["loose"] == str(tmp_path / "loose" / "__init__.py")
    write(tmp_path, {"mine/unused.py": "x = 1"})
    assert take_snapshot("mine.best", [tmp_path]).digest == code.digest
    write(tmp_path, {"shared.py": "x = 1"})
    assert take_snapshot("mine.best", [tmp_path]).digest != code.digest


def test_an_installed_module_is_in_the_key_and_does_not_travel(tmp_path, monkeypatch):
    write(tmp_path / "site", {"installed/__init__.py": "from . import a", "installed/a.py": ""})
    monkeypatch.syspath_prepend(tmp_path / "site")
    code = take_snapshot("installed", [tmp_path])
    unread = take_snapshot("installed", [tmp_path])
    assert (code.sources, len(code.digest)) == ({}, 64)
    write(tmp_path / "site", {"installed/a.py": "x = 1"})
    assert unread.digest != code.digest  # the package is read only when a key needs it


def test_a_syntax_error_is_named_with_its_line(tmp_path):
    write(tmp_path, {"mine.py": "\ndef f(:"})
    with pytest.raises(InputError, match=r"mine\.py, line 2"):
        take_snapshot("mine", [tmp_path])

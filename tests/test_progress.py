import io

import pytest
from rich.console import Console

from optext_exact import progress
from optext_exact.progress import ProgressBar, counting, reporting


@pytest.fixture
def clock(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(progress, "monotonic", lambda: now[0])
    return now


def test_the_time_left_ignores_what_was_done_before_a_resume(clock):
    bar = ProgressBar("suite", "runs")
    bar.count(90, 100)
    clock[0] = 20
    bar.count(92, 100)
    assert str(bar) == "suite: 20 s, 92/100 runs, 0:01:20 left"


def test_a_log_gets_ever_fewer_lines(clock, capsys):
    with ProgressBar("hunt") as bar:
        for clock[0] in range(200):
            bar.say("busy")
    seconds = [int(line.split()[1]) for line in capsys.readouterr().err.splitlines()]
    assert seconds == [2, 4, 8, 16, 32, 64, 124, 184]


def test_a_terminal_obeys_nothing_in_a_name(clock, monkeypatch):
    terminal = Console(file=io.StringIO(), force_terminal=True, width=100)
    monkeypatch.setattr(progress, "error_console", lambda: terminal)
    with counting(True, "[red]a\x1b[2J", "runs") as count:
        count(3, 3)
    assert "[red]a [2J: 0 s, 3/3 runs" in terminal.file.getvalue()


def test_only_true_asks_for_the_bar(clock, capsys):
    for given, expected in [(None, None), (False, None), (print, print)]:
        with reporting(given, "solve", str) as report:
            assert report is expected
    assert capsys.readouterr().err == ""
    with reporting(True, "solve", "value {}".format) as report:
        report(7)
    assert capsys.readouterr() == ("", "solve: 0 s, value 7\n")

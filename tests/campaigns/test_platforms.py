"""What differs on Windows, as far as any system can test it."""

import faulthandler
import subprocess
import sys
import threading

import pytest

from optext_exact.campaigns import replay, worker
from optext_exact.campaigns.inputs import programs_started
from optext_exact.shell import command_line

AWKWARD = ["a b", "heur:f(a='x', b=\"y & z\")", "uniform:50%", "%PATH%", "C:\\my graphs\\", "9,5"]


def test_this_system_s_shell_hands_every_word_on_unchanged():
    script = "import sys; print(ascii(sys.argv[1:]))"
    line = command_line([sys.executable, "-S", "-c", script, *AWKWARD])
    done = subprocess.run(line, shell=True, capture_output=True, text=True, check=True)
    assert done.stdout.strip() == ascii(AWKWARD)


def test_a_replay_command_for_the_command_prompt(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    method = ["PYTHONPATH=my code", "--algorithm", "heur:f(a='x')"]
    assert replay.command(["graphs\\a.txt"], method, 1, 0) == (
        'set "PYTHONPATH=my code;%PYTHONPATH%" && '
        "optext compare graphs\\a.txt --seed 1 --algorithm \"heur:f(a='x')\""
    )


@pytest.mark.parametrize("program", ["C:\\my tools\\solver", "solver"])
def test_a_program_is_found_in_a_command_line(program):
    line = subprocess.list2cmdline([program, "--in", "a b"])
    assert programs_started(None, line, None) == [program, f"{program}.exe"]


def test_no_timer_is_longer_than_the_system_allows(monkeypatch):
    timers = []
    monkeypatch.setattr(threading, "TIMEOUT_MAX", 4_294_967.0)
    monkeypatch.setattr(faulthandler, "dump_traceback_later", lambda at, exit: timers.append(at))
    for seconds in (60, 1e7, 1e300):
        worker._exit_if_orphaned(after=seconds)
    assert timers == [63]

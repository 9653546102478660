"""Small campaigns, run in this process or as a user runs them."""

import csv
import json
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, suppress

import psutil

from optext_exact.campaigns.campaign import run_campaign
from optext_exact.campaigns.suite import read_suite
from optext_exact.campaigns.worker import Waiting

IN_ORDER = "def place(instance):\n    return dict(zip(instance.vertices, instance.values))\n"


def write_suite(folder, **keys):
    """Tiny unless told otherwise. JSON's lists and strings are TOML too."""
    keys = {"instances": ["path:4"], "solvers": ["exhaustive"], "algorithms": [], **keys}
    path = folder / "suite.toml"
    path.write_text("".join(f"{key} = {json.dumps(value)}\n" for key, value in keys.items()))
    return path


def campaign(folder, notes=None, jobs=1, **keys):
    suite = read_suite(str(write_suite(folder, **keys)))
    note = [].append if notes is None else notes.append
    return run_campaign(suite, folder / "out", jobs=jobs, note=note, progress=lambda *_: None)


def rows(out):
    with (out / "results.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def answers(out):
    """The rows, without what varies from run to run."""
    timed = "seconds", "_mb", "seconds_to_best", "primal_integral"
    return [
        {name: cell for name, cell in row.items() if not name.endswith(timed)} for row in rows(out)
    ]


def query(out, sql):
    with closing(sqlite3.connect(out / "campaign.sqlite")) as db, db:
        return db.execute(sql).fetchall()


def start(*arguments, **options):
    command = [sys.executable, "-m", "optext_exact", *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen(command, **pipes, **options)


def wait_for(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return found


def is_timed(report):
    return isinstance(report, Waiting) and report.timed


def gone(pid):
    with suppress(psutil.NoSuchProcess):
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    return True


GATED = """
import os, pathlib, random, subprocess, sys, time

def place(instance):
    gate = pathlib.Path({gate!r})
    if instance.name == "cycle:5" and gate.exists():
        child = subprocess.Popen([sys.executable, "-S", "-c", "import time; time.sleep(600)"])
        draft = gate.with_name(f"draft-{{os.getpid()}}")
        draft.write_text(f"{{os.getpid()}} {{child.pid}}")
        draft.replace(gate.with_name("held"))
        time.sleep(600)
    return dict(zip(random.sample(instance.vertices, len(instance.values)), instance.values))
"""


class GatedSuite:
    """Twelve runs. Until `open`, the sixth starts a process and hangs, to be disturbed."""

    def __init__(self, folder):
        self.gate, self.out = folder / "gate", folder / "out"
        self.gate.touch()
        (folder / "gated.py").write_text(GATED.format(gate=str(self.gate)))
        instances = ["path:4", "path:5", "cycle:5", "grid:2x2", "tree:5", "random:5x6"]
        self.path = write_suite(
            folder, instances=instances, algorithms=["gated:place"], time_limit=300
        )

    def held(self):
        """The ids of the hanging worker and of its child, once there are such."""
        file = self.gate.with_name("held")
        wait_for(file.exists)
        return [int(pid) for pid in file.read_text().split()]

    def open(self):
        self.gate.unlink()

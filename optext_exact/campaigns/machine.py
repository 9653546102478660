"""What a run is measured on, and how much memory it holds."""

import os
import platform
import sys
from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

import psutil

from optext_exact import exact_json
from optext_exact.cores import available_cores
from optext_exact.version import __version__

_PACKAGES = ["highspy", "networkx", "numba", "numpy", "ortools", "pulp", "scipy"]


@cache
def environment() -> str:
    processor = platform.processor() or platform.machine()
    with suppress(OSError, StopIteration):
        lines = Path("/proc/cpuinfo").read_text(encoding="utf-8").splitlines()
        processor = next(line for line in lines if "model name" in line).partition(": ")[2]
    versions = {"optext-exact": __version__, "Python": platform.python_version()}
    for package in _PACKAGES:
        with suppress(PackageNotFoundError):
            versions[package] = version(package)
    machine = {
        "host": platform.node(),
        "system": platform.system(),
        "processor": processor,
        "cores": available_cores(),
        "memory_mb": psutil.virtual_memory().total // 10**6,
    }
    return exact_json.dumps({"machine": machine, "versions": versions})


def resident_mb(pid: int) -> float:
    """Of a process and all that it started, now."""
    total = 0
    with suppress(psutil.Error):
        process = psutil.Process(pid)
        alone = pid == os.getpid() and _childless()
        for member in [process] if alone else [process, *process.children(recursive=True)]:
            with suppress(psutil.Error):
                total += member.memory_info().rss
    return total / 1e6


def _childless() -> bool:
    """Listing children reads every process of the machine, which takes longer than a tiny run."""
    try:
        if hasattr(os, "waitid"):
            os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
    except ChildProcessError:
        return True
    return False


def high_water_mb() -> float:
    """The most that this process ever held."""
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset / 1e6
    import resource

    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6

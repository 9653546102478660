"""What the benchmarks share: where the data is, timing a command, and writing a result page."""

import os
import platform
import subprocess
import sys
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from csv import DictReader
from importlib.metadata import version
from pathlib import Path

import psutil

ROOT = Path(__file__).parents[1]
DATA = ROOT.parent / "shared" / "data"
RESULTS = ROOT / "benchmarks" / "results"
OPTEXT = [sys.executable, "-m", "optext_exact"]


def data_rows(table: str) -> list[dict[str, str]]:
    if not DATA.is_dir():
        sys.exit("skipped: this benchmark reads ../shared/data, which is absent")
    with (DATA / table).open(encoding="utf-8") as file:
        return list(DictReader(file, delimiter="\t"))


def timed(
    command: Sequence[object], output: Path | None = None, **environment: str
) -> tuple[int, float, float]:
    """Exit status, seconds, and the peak of the memory of all its processes together, in MB."""
    sink = output.open("wb") if output else subprocess.DEVNULL
    started, peak = time.perf_counter(), 0
    process = psutil.Popen(
        list(map(str, command)),
        stdout=sink,
        stderr=subprocess.DEVNULL,
        env=os.environ | environment,
    )
    while True:
        with suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(member.memory_info().rss for member in family))
        # Looking costs CPU that the command needs, so a long run is looked at less often.
        with suppress(psutil.TimeoutExpired):
            status = process.wait(timeout=0.05 if time.perf_counter() - started < 3 else 0.25)
            return status, time.perf_counter() - started, peak / 1e6


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def hardware() -> str:
    processor = platform.processor() or platform.machine()
    with suppress(OSError, StopIteration):
        lines = Path("/proc/cpuinfo").read_text().splitlines()
        processor = next(line for line in lines if "model name" in line).split(": ")[1]
    packages = ", ".join(f"{p} {version(p)}" for p in ["numba", "highspy", "ortools", "pulp"])
    return (
        f"{psutil.cpu_count()} cores ({processor}), {platform.system()}, "
        f"Python {platform.python_version()}, {packages}"
    )


def write_result(name: str, title: str, *sections: str) -> None:
    """Write and print `benchmarks/results/NAME.md`, with the command and the hardware."""
    command = " ".join(["python", f"benchmarks/{Path(sys.argv[0]).name}", *sys.argv[1:]])
    page = "\n\n".join([f"# {title}", f"`{command}` on {hardware()}.", *sections]) + "\n"
    RESULTS.mkdir(exist_ok=True)
    (RESULTS / f"{name}.md").write_text(page, encoding="utf-8")
    print(page)

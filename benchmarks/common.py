"""What every benchmark needs: timing a command, judging a target, and writing a result page."""

import platform
import sys
import threading
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib.metadata import version
from math import inf
from pathlib import Path
from tempfile import TemporaryFile
from typing import NamedTuple

import psutil

ROOT = Path(__file__).resolve().parents[1]
DATA = ROOT.parent / "shared" / "data"
RESULTS = ROOT / "benchmarks" / "results"
OPTEXT = [sys.executable, "-m", "optext_exact"]
ANSWERED = 0, 3
"""The exit statuses of a proof and of an interval."""


class Timed(NamedTuple):
    status: int | None
    """`None` if it was stopped at the limit."""
    seconds: float
    memory: list[float]
    """Of all its processes together, in MB, each time that it was looked at."""
    output: str

    @property
    def megabytes(self) -> float:
        return max(self.memory, default=0.0)


def family_megabytes(process: psutil.Process) -> float:
    with suppress(psutil.Error):
        family = [process, *process.children(recursive=True)]
        return sum(member.memory_info().rss for member in family) / 1e6
    return 0.0


@contextmanager
def watching_memory() -> Iterator[list[float]]:
    """A list that grows by the MB of this process and its workers, five times a second."""
    process, done = psutil.Process(), threading.Event()
    memory = [family_megabytes(process)]

    def watch() -> None:
        while not done.wait(0.2):
            memory.append(family_megabytes(process))

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield memory
    finally:
        done.set()
        memory.append(family_megabytes(process))


def timed(*command: object, statuses: Sequence[int] = (0,), limit: float = inf) -> Timed:
    """Run a command. A status that is not one of `statuses` ends the benchmark."""
    words, memory, status = list(map(str, command)), [], None
    with TemporaryFile() as output, TemporaryFile() as errors:
        started = time.perf_counter()
        process = psutil.Popen(words, stdout=output, stderr=errors)
        while status is None and (seconds := time.perf_counter() - started) < limit:
            memory.append(family_megabytes(process))
            # Looking costs CPU that the command needs, so a long run is looked at less often.
            with suppress(psutil.TimeoutExpired):
                status = process.wait(timeout=0.05 if seconds < 3 else 0.25)
        seconds = time.perf_counter() - started
        if status is None:
            process.kill()
            process.wait()
        output.seek(0)
        errors.seek(0)
        printed, complaint = (file.read().decode(errors="replace") for file in (output, errors))
    if status not in (None, *statuses):
        sys.exit(f"{' '.join(words)} exited with {status}\n{complaint or printed}")
    return Timed(status, seconds, memory, printed)


def optext(*arguments: object, statuses: Sequence[int] = (0,)) -> Timed:
    return timed(*OPTEXT, *arguments, statuses=statuses)


def bare_check(checker: str, certificate: Path, limit: float = inf) -> Timed:
    """One of the checkers, in a Python that sees no installed package."""
    script = ROOT / "optext_exact" / "certificates" / checker
    return timed(sys.executable, "-I", "-S", script, certificate, statuses=ANSWERED, limit=limit)


class Target(NamedTuple):
    measure: str
    result: str
    wanted: str
    met: bool


def at_most(measure: str, result: float, most: float) -> Target:
    return Target(measure, _figure(result), f"at most {most:g}", result <= most)


def at_least(measure: str, result: float, least: float) -> Target:
    return Target(measure, _figure(result), f"at least {least:g}", result >= least)


def count(measure: str, successes: Iterable[bool], least: int | None = None) -> Target:
    """By default, all must succeed."""
    each = list(successes)
    wanted = "all" if least is None else f"at least {least}"
    met = sum(each) >= (len(each) if least is None else least)
    return Target(measure, f"{sum(each)} of {len(each)}", wanted, met)


def _figure(number: float) -> str:
    return f"{number:,.0f}" if number >= 100 else f"{number:.3g}"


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


def write_result(
    name: str,
    title: str,
    targets: Sequence[Target],
    *sections: str,
    arguments: Sequence[str] | None = None,
) -> bool:
    """Write and print `results/NAME.md`, and say whether every target was met.

    `arguments` make the whole page again, where the command line made only a part of it.
    """
    script = f"benchmarks/{Path(sys.argv[0]).name}"
    command = " ".join(["python", script, *(sys.argv[1:] if arguments is None else arguments)])
    parts = [f"# {title}", f"`{command}` on {hardware()}."]
    if targets:
        lines = [(*target[:3], "yes" if target.met else "NO") for target in targets]
        parts.append(table(["measure", "result", "target", "met"], lines))
    page = "\n\n".join([*parts, *sections]) + "\n"
    path = RESULTS / f"{name}.md"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(page, encoding="utf-8")
    print(page)
    return all(target.met for target in targets)


def finish(met: bool) -> None:
    sys.exit(None if met else "a target was missed")

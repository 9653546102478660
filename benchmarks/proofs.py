"""Ask `prover.py`, in this install or another, to certify a row, and read what it measured."""

import json
from collections.abc import Callable
from decimal import Decimal
from pathlib import Path
from subprocess import PIPE, Popen
from typing import Any, NamedTuple

from stores import THREADS, kept


class Proved(NamedTuple):
    vertices: int
    value: Decimal
    bound: Decimal
    reading_seconds: float
    seconds: float
    checker: str
    file_megabytes: float
    megabytes: float

    @property
    def optimal(self) -> bool:
        return self.value == self.bound

    @property
    def gap(self) -> float:
        return float((self.bound - self.value) / max(self.bound, 1))

    @property
    def total_seconds(self) -> float:
        return self.reading_seconds + self.seconds

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s" if self.optimal else f"gap {self.gap:.1e}"


def stored_proof(folder: Path) -> Proved | None:
    if not (figures := kept(folder)):
        return None
    return Proved(**figures | {end: Decimal(figures[end]) for end in ("value", "bound")})


class Prover:
    """Its process starts with the first job."""

    def __init__(self, python: str) -> None:
        self._command = [python, str(Path(__file__).with_name("prover.py"))]
        self._process: Popen[str] | None = None

    def job(
        self, row: dict[str, str], limit: float, folder: Path, *, fresh: bool = False
    ) -> Callable[[], dict[str, Any]]:
        """`row` has a `source` to load, or the `group` and `name` of one in `rows.py`."""

        def measure() -> dict[str, Any]:
            if fresh:
                self.stop()
            if not self._process:
                self._process = Popen(self._command, stdin=PIPE, stdout=PIPE, text=True)
            job = row, limit, THREADS, str(folder / "proof.cert.gz")
            print(json.dumps(job), file=self._process.stdin, flush=True)
            return json.loads(self._process.stdout.readline())

        return measure

    def stop(self) -> None:
        if self._process:
            self._process.communicate()
            self._process = None

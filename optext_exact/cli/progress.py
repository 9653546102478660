"""What stderr shows during a solve, and the best so far in case of Ctrl-C."""

import logging
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from math import inf
from pathlib import Path
from typing import Generic, TypeVar

from optext_exact.cli.console import note
from optext_exact.cli.tables import gap
from optext_exact.cli.watch import Watch
from optext_exact.comparison import Comparison
from optext_exact.display import number, printable
from optext_exact.drawing.figure import Panel, save_plot
from optext_exact.instance.instance import Instance
from optext_exact.progress import ProgressBar
from optext_exact.solvers.log import LOGGER
from optext_exact.solvers.result import Result

Report = TypeVar("Report", Result, Comparison)


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        note(printable(record.getMessage()))


class Progress(Watch, Generic[Report]):
    """Prints each of a result's notes once, and if `verbose` the solver's log."""

    def __init__(self, name: str, position: str = "", *, verbose: bool) -> None:
        super().__init__(ProgressBar(position + printable(name), log_after=inf))
        self.latest: Report | None = None
        self._name = printable(name)
        self._verbose = verbose
        self._noted: set[str] = set()
        self._lock = threading.Lock()  # solvers report from several threads

    @contextmanager
    def watching(self) -> Iterator[None]:
        handler, level = _Notes(), LOGGER.level
        if self._verbose:
            LOGGER.setLevel(logging.INFO)
            LOGGER.addHandler(handler)
        try:
            with super().watching():
                yield
        finally:
            LOGGER.removeHandler(handler)
            LOGGER.setLevel(level)

    def update(self, report: Report) -> None:
        result = report if isinstance(report, Result) else report.result
        figures = f"value {number(result.value)}, bound {number(result.bound)}, gap {gap(result)}"
        with self._lock:
            self.latest = report
            self._bar.say(figures)
            for text in result.notes:
                if text not in self._noted:
                    self._noted.add(text)
                    note(f"{self._name}: {text}")

    def _parting_words(self) -> str:
        outcome = "; this is the best so far" if self.latest else " before any result"
        return f"{self._name}: interrupted{outcome}"


def draw(instance: Instance, panels: Sequence[Panel], path: Path) -> None:
    with ProgressBar(f"drawing {len(instance.vertices):,} vertices"):
        save_plot(instance, panels, path)
    note(f"wrote {path}")

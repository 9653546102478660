"""`bench`: a campaign from Python."""

import sys
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import Any

from optext_exact.errors import InputError
from optext_exact.progress import counting

_TEXT_COLUMNS = ("instance", "values", "solver", "message", "host", "family")


@dataclass(frozen=True)
class Campaign:
    """A campaign in its folder. The counts cover the whole suite, whichever call ran each part.

    Attributes:
        folder: Where its rows are kept.
        runs: How many runs the suite asks for.
        new_runs: How many of them this call ran.
        statuses: How many runs have each status.
        cases: The number of instances, times their values and seeds.
        proven: On how many cases the optimum is proven.
        certified: On how many a checked certificate proves it.
        contradictions: A line for each case where an allocation beats a bound.

    Example:
        >>> import optext_exact as ox, tempfile
        >>> with tempfile.TemporaryDirectory() as out:
        ...     campaign = ox.bench({"instances": ["path:4"], "solvers": ["exhaustive"]}, out)
        >>> campaign.statuses
        {'done': 1, 'optimal': 1}
    """

    folder: Path
    runs: int
    new_runs: int
    statuses: dict[str, int]
    cases: int
    proven: int
    certified: int
    contradictions: list[str]

    def _repr_html_(self) -> str:
        from optext_exact.report.page import campaign_html

        return campaign_html(self.folder)

    def to_pandas(self) -> Any:
        """The rows of `results.csv`.

        Returns:
            A `pandas.DataFrame`, in which names are text as they were given.

        Raises:
            InputError: pandas is not installed, or the folder has lost its rows.
        """
        from optext_exact.campaigns.results import FILE_NAME
        from optext_exact.io.spreadsheet import cell_text

        path = self.folder / FILE_NAME
        try:
            frame = import_module("pandas").read_csv(
                path,
                converters=dict.fromkeys(_TEXT_COLUMNS, cell_text),
                keep_default_na=False,
                na_values=[""],
            )
        except ImportError:
            raise InputError("to_pandas needs pandas: pip install pandas") from None
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from None
        return frame.rename(columns=cell_text)

    def report(self, out: str | PathLike[str] | None = None) -> Path:
        """Write the tables, the figures and the web page, as `optext report` does.

        Args:
            out: The folder for them; by default the campaign's own.

        Returns:
            The path of `report.html`.

        Raises:
            InputError: The folder cannot be read or written.
        """
        from optext_exact.report.findings import read_findings
        from optext_exact.report.page import write_report

        target = self.folder if out is None else _folder(out)
        return write_report(read_findings(self.folder), target)

    def supplement(self, out: str | PathLike[str]) -> Path:
        """Write a folder for a referee, with the proofs, the rows and a checker in plain Python.

        Args:
            out: A new or empty folder, or an earlier supplement to replace.

        Returns:
            That folder. `python recheck.py` in it checks every proof and row.

        Raises:
            InputError: The campaign ran without `certify`, or `out` cannot be used.
            OptextError: A proof is missing or invalid, or disagrees with a row.
        """
        from optext_exact.campaigns.supplement import write_supplement

        target = _folder(out)
        write_supplement(self.folder, target)
        return target


def bench(
    suite: str | PathLike[str] | Mapping[str, Any],
    out: str | PathLike[str],
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | bool | None = None,
    **keys: Any,
) -> Campaign:
    """Run a campaign, or resume it: only the runs that `out` does not hold yet are run.

    Args:
        suite: A TOML file, a built-in suite's name, or a dict of a suite's keys. In a dict,
            `instances` may hold `Instance` objects. It, `algorithms`, `solvers` and `bounds` may
            hold functions, also as `{"NAME": function}`.
        out: The folder for the rows.
        jobs: Runs at a time; by default cores / threads.
        scheduler: The address of a Dask cluster to run on.
        progress: `True` for a progress bar, or a function that gets the runs done and wanted.
        **keys: Replace the suite's keys, as in `seeds=30`, `work_limit=1e6` or
            `algorithms={"mine": place}`. `params` replaces just those that it names.

    Returns:
        The `Campaign`. A crashed run or a contradiction also gives a `RuntimeWarning`.

    Raises:
        InputError: The suite is wrong, or the folder is in use or cannot be written.
        OptextError: The cluster was lost. The same call resumes.

    Example:
        >>> import optext_exact as ox, tempfile
        >>> suite = {"instances": ["path:4"], "seeds": 3, "solvers": ["exhaustive"]}
        >>> with tempfile.TemporaryDirectory() as out:
        ...     ox.bench(suite, out).proven, ox.bench(suite, out).new_runs
        (3, 0)
    """
    from optext_exact.campaigns.campaign import run_campaign
    from optext_exact.campaigns.suite import read_suite

    folder, chosen = _folder(out), read_suite(suite, keys)
    with counting(progress, chosen.name, "runs") as count:
        summary = run_campaign(
            chosen, folder, jobs=jobs, scheduler=scheduler, note=_note, progress=count
        )
    for failure in summary.failures:
        warnings.warn(failure, RuntimeWarning, stacklevel=2)
    statuses = {str(status): runs for status, runs in sorted(summary.statuses.items())}
    counts: dict[str, Any] = {**vars(summary), "statuses": statuses}
    return Campaign(folder, **counts)


def _folder(out: object) -> Path:
    if not isinstance(out, str | PathLike):
        raise InputError(f"out must be the path of a folder, not {type(out).__name__}")
    return Path(out).absolute()


def _note(text: str) -> None:
    print(text, file=sys.stderr)

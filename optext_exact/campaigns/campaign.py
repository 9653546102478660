"""Run what a suite asks for and the folder does not hold yet."""

import os
from collections import Counter
from collections.abc import Callable, Generator, Iterator
from contextlib import chdir, closing, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from optext_exact.campaigns.cases import Case
from optext_exact.campaigns.inputs import FileRead, file_digest
from optext_exact.campaigns.plan import Planner, methods_of, suite_record
from optext_exact.campaigns.replay import Folders
from optext_exact.campaigns.results import export_results, proof_of, proof_path
from optext_exact.campaigns.runs import Kind, Method, Outcome, Run, Status, seed_of_repeat
from optext_exact.campaigns.store import Store, writing
from optext_exact.campaigns.suite import Suite
from optext_exact.campaigns.supervisor import run_locally
from optext_exact.cores import available_cores
from optext_exact.errors import InputError, OptextError
from optext_exact.io.atomic import atomic_write

_MOST_CRASHES_NAMED = 10


@dataclass
class Summary:
    """The whole plan, whichever command ran each part."""

    runs: int
    new_runs: int
    """Those that this command ran."""
    statuses: Counter[Status]
    cases: int = 0
    proven: int = 0
    certified: int = 0
    contradictions: list[str] = field(default_factory=list)

    def add(self, case: Case) -> None:
        self.cases += 1
        self.proven += case.proven
        self.certified += case.certified
        self.contradictions += filter(None, [case.contradiction])

    @property
    def failures(self) -> list[str]:
        lines = []
        if crashes := self.statuses[Status.ERROR]:
            lines.append(f"{crashes} of the runs crashed; the same command tries them again")
        return lines + [f"CONTRADICTION: {each}" for each in self.contradictions]

    @property
    def failed(self) -> bool:
        return bool(self.failures)


def run_campaign(
    suite: Suite,
    folder: Path,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    note: Callable[[str], None],
    progress: Callable[[int, int], None],
    tracebacks: bool = False,
) -> Summary:
    """`progress` gets the number of runs stored and the number wanted. Ctrl-C loses no row."""
    if jobs is not None and not (isinstance(jobs, int) and jobs >= 1):
        raise InputError(f"the number of jobs must be 1 or more, not {jobs!r}")
    if jobs and scheduler:
        raise InputError("give --jobs or --scheduler, not both: a cluster runs one job a thread")
    methods = methods_of(suite)
    _check_search_keys(suite, methods, note)
    folders = Folders(suite.folder or Path.cwd(), Path.cwd())
    with writing(folder) as store:
        with chdir(folders.suite):
            record = suite_record(suite, methods, folders)
            planner = Planner(suite, methods, folders, note, store.has_from_version_1)
            store.replace_plan(record, planner.plan())
        _forget_stale_runs(store, methods, folders.suite, note)
        if suite.certify:
            store.forget(list(_lost_proofs(store, folder)))
        total, pending = store.counts()
        progress(total - pending, total)
        try:
            if pending:
                runs = _pending_runs(store, suite, methods)
                with closing(_execute(runs, suite.threads, jobs, scheduler, note)) as finished:
                    portable = ((run, _from(folders.suite, outcome)) for run, outcome in finished)
                    for count in _save_each(portable, store, folder, note, tracebacks):
                        progress(total - pending + count, total)
        except BaseException:
            with suppress(OptextError):  # on a full disk the first error says more
                export_results(store, folder)
            raise
        export_results(store, folder)
        summary = Summary(total, pending, store.statuses())
        for case in store.cases():
            summary.add(case)
        for kind, name, reason in store.always_skipped():
            note(f"warning: {kind} {name} was skipped on every case: {reason}")
        return summary


def _check_search_keys(suite: Suite, methods: list[Method], note: Callable[[str], None]) -> None:
    """Other solvers may run beside the search, but nobody is to think that they obeyed these."""
    if given := " or ".join(key for key in ("work_limit", "params") if getattr(suite, key)):
        others = ", ".join(m.name for m in methods if m.kind == Kind.SOLVER and not m.is_search)
        if not any(method.is_search for method in methods):
            raise InputError(f"only auto and search take {given}, and the suite runs {others}")
        if others:
            note(f"only auto and search take {given}; the time limit alone holds for {others}")


def _forget_stale_runs(
    store: Store, methods: list[Method], folder: Path, note: Callable[[str], None]
) -> None:
    """A file that is not here, such as one on a cluster's own disk, counts as unchanged."""
    for code in {method.code.digest: method.code for method in methods if method.code}.values():
        for path, digest in store.reads(code.digest):
            if file_digest(folder / path) not in (None, digest):
                note(f"{path} has changed since {code} read it, so that runs again")
                store.forget_code(code.digest)
                break


def _from(folder: Path, outcome: Outcome) -> Outcome:
    """With paths that still hold after the suite's folder has moved."""
    inside = f"{folder}{os.sep}"
    reads = (FileRead(path.removeprefix(inside), digest) for path, digest in outcome.reads)
    return replace(outcome, reads=tuple(reads))


def _lost_proofs(store: Store, folder: Path) -> Iterator[str]:
    for case in store.cases():
        if case.proof and (path := proof_of(case)) and not (folder / path).is_file():
            yield case.proof


def _pending_runs(store: Store, suite: Suite, methods: list[Method]) -> Iterator[Run]:
    method_named = {(method.kind, method.name, method.repeat): method for method in methods}
    for row in store.pending():
        method = method_named[row["kind"], row["method"], row["repeat"]]
        seed = seed_of_repeat(row["seed"], method.repeat)
        yield Run(
            row["run"], row["instance"], row["document"], seed, method, suite.limits.of(method)
        )


def _execute(
    runs: Iterator[Run],
    threads: int,
    jobs: int | None,
    scheduler: str | None,
    note: Callable[[str], None],
) -> Generator[tuple[Run, Outcome], None, None]:
    if scheduler:
        from optext_exact.campaigns.cluster import run_on_cluster

        return run_on_cluster(runs, scheduler, threads, note)
    cores = available_cores()
    jobs = jobs or max(1, cores // threads)
    if jobs * threads > cores:
        note(
            f"warning: {jobs} jobs × {threads} threads exceed the {cores} cores, "
            "which distorts the times"
        )
    return run_locally(runs, jobs)


def _save_each(
    finished: Iterator[tuple[Run, Outcome]],
    store: Store,
    folder: Path,
    note: Callable[[str], None],
    tracebacks: bool,
) -> Iterator[int]:
    """Store each run at once, say at once what is wrong with it, and count it."""
    crashes, contradicted = 0, set()
    for count, (run, outcome) in enumerate(finished, start=1):
        if outcome.proof is not None:  # before its row, which must never name a missing file
            _keep_proof(folder / proof_path(run.key), outcome.proof)
        store.save(run, outcome)
        case, *_ = store.cases(run.key)
        if outcome.status == Status.ERROR:
            crashes += 1
            if crashes <= _MOST_CRASHES_NAMED:
                note(f"crash: {run.method} on {case}: {outcome.message}")
                if tracebacks and outcome.traceback:
                    note(outcome.traceback.rstrip())
        if case.contradiction and case.key not in contradicted:
            contradicted.add(case.key)
            note(f"CONTRADICTION: {case.contradiction}")
        yield count


def _keep_proof(path: Path, proof: bytes) -> None:
    try:
        path.parent.mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {path.parent}: {error.strerror}") from None
    with atomic_write(path) as file:
        file.write(proof)

"""Runs on a Dask cluster: each thread of a Dask worker watches over one warm worker process."""

import logging
import os
import pickle
import platform
from collections import Counter
from collections.abc import Callable, Generator, Iterable, Sized
from concurrent.futures import CancelledError, Future
from contextlib import ExitStack, suppress

from optext_exact.campaigns.runs import Outcome, Run, Status, in_flight
from optext_exact.campaigns.supervisor import supervise
from optext_exact.cores import available_cores
from optext_exact.errors import InputError, OptextError, one_line
from optext_exact.version import __version__
from optext_exact.workers.parent import reusing_workers

try:
    import distributed
except ImportError:
    raise InputError('--scheduler needs Dask: pip install "dask[distributed]"') from None

_WINDOW = 512
"""Runs on the scheduler at a time, at least: a backlog is what makes an adaptive cluster grow."""
_LINGER_SECONDS = 2


def run_on_cluster(
    runs: Iterable[Run], address: str, threads: int, note: Callable[[str], None]
) -> Generator[tuple[Run, Outcome], None, None]:
    """Dask hands the runs of a worker that dies to another."""
    # We name each failure, once.
    for chatty in ("distributed", "distributed.client", "tornado.application"):
        logging.getLogger(chatty).setLevel(logging.CRITICAL)
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        window = max(_WINDOW, 2 * _check_workers(client, threads, note))
        headcount = _Headcount(client.nthreads, note)
        executor, task = client.get_executor(pure=False), _task_by_value()

        def submit(run: Run) -> Future[bytes]:
            future: Future[bytes] = executor.submit(task, __version__, pickle.dumps(run))
            return future

        try:
            for run, future in in_flight(submit, runs, window, headcount.check):
                try:
                    outcome = pickle.loads(future.result())
                except CancelledError:
                    raise
                except Exception as error:  # such as a run that outlived several Dask workers
                    outcome = Outcome(Status.ERROR, message=one_line(error))
                headcount.saw_a_run()
                yield run, outcome
        except Exception as error:
            if client.status == "running" and not isinstance(error, CancelledError):
                raise
            raise OptextError(
                f"lost the Dask scheduler at {address}; run the same command again to resume"
            ) from None


class _Headcount:
    """Says when no worker is left. The campaign waits on, since a queue may yet supply one."""

    def __init__(self, workers: Callable[[], Sized], note: Callable[[str], None]) -> None:
        self._workers, self._note = workers, note
        self._waiting = not workers()
        if self._waiting:
            note("the cluster has no workers yet; waiting for them")

    def check(self) -> None:
        with suppress(OSError):  # a lost scheduler is reported by the runs
            self._update(waiting=not self._workers())

    def saw_a_run(self) -> None:
        self._update(waiting=False)

    def _update(self, waiting: bool) -> None:
        if waiting and not self._waiting:
            self._note(
                "warning: the cluster has no workers left, as when its jobs reach their walltime; "
                "waiting for new ones. Ctrl-C loses no finished run"
            )
        elif self._waiting and not waiting:
            self._note("the cluster has workers; the runs go on")
        self._waiting = waiting


def _check_workers(client: distributed.Client, threads: int, note: Callable[[str], None]) -> int:
    """How many runs the cluster takes at once, as it is now."""
    slots: dict[str, int] = client.nthreads()
    jobs_on: Counter[tuple[str, frozenset[int]]] = Counter()
    for worker, answer in client.run(_describe, on_error="return").items():
        if isinstance(answer, Exception) or answer[0] != __version__:
            raise InputError(f"the Dask worker {worker} needs optext-exact {__version__} installed")
        jobs_on[answer[1:]] += slots.get(worker, 0)
    for (host, cores), jobs in jobs_on.items():
        if jobs * threads > len(cores):
            note(
                f"warning: on {host}, {jobs} jobs × {threads} threads exceed "
                f"the {len(cores)} cores, which distorts the times"
            )
    return sum(slots.values())


def _describe() -> tuple[str, str, frozenset[int]]:
    """Which cores, since a batch system gives each job on a host its own."""
    cores = (
        os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else range(available_cores())
    )
    return __version__, platform.node(), frozenset(cores)


def _task_by_value() -> Callable[[str, bytes], bytes]:
    """The scheduler unpickles every task, and need not have this package.

    So a task is plain bytes and an inner function, which travels as its code rather than by name.
    """

    def optext_run(version: str, run: bytes) -> bytes:
        from importlib import import_module

        try:
            installed = import_module("optext_exact").__version__
        except ImportError:
            installed = None
        if installed != version:  # this worker joined after the check at the start
            address = import_module("distributed").get_worker().address
            raise RuntimeError(f"the Dask worker {address} needs optext-exact {version} installed")
        return bytes(import_module("optext_exact.campaigns.cluster").attend(run))

    return optext_run


def attend(run: bytes) -> bytes:
    """On a Dask worker. Nothing is left there, even by a campaign that was killed."""
    worker = distributed.get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    warm = ExitStack()
    warm.enter_context(reusing_workers())
    try:
        return pickle.dumps(supervise(pickle.loads(run), lambda: task.state == "cancelled"))
    finally:
        worker.loop.add_callback(worker.loop.call_later, _LINGER_SECONDS, warm.close)

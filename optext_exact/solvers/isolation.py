"""Hard limits: run a job in a process that can be killed, and keep what it reported so far.

The worker is a fresh interpreter on plain pipes. Unlike `multiprocessing`, that needs no
`__main__` guard in the user's script, and unlike a fork it is safe beside threads.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

import psutil

from optext_exact.errors import OptextError, SolverError, one_line

Send = Callable[[Any], None]
Job = Callable[[Send], None]
"""A picklable function that reports through its argument, such as a `functools.partial`."""

_POLL_SECONDS = 0.01
_idle_workers: list["_Worker"] = []
_reuse_scopes: list[None] = []


def run_isolated(job: Job, receive: Send, should_stop: Callable[[], bool]) -> bool:
    """Pass each report of `job` to `receive`. False if the job was killed before its end."""
    try:
        worker = _idle_workers.pop()
    except IndexError:
        worker = _Worker()
    finished = False
    try:
        finished = worker.run(job, receive, should_stop)
    finally:
        if finished and _reuse_scopes:
            _idle_workers.append(worker)
        else:
            worker.kill()
    return finished


@contextmanager
def reusing_workers() -> Iterator[None]:
    """Within this block, a worker that ends its job waits for the next rather than exits."""
    _reuse_scopes.append(None)
    try:
        yield
    finally:
        _reuse_scopes.pop()
        while _idle_workers and not _reuse_scopes:
            _idle_workers.pop().kill()


def kill_descendants(pid: int) -> None:
    """End what a process started, such as an engine's own executable."""
    with suppress(psutil.Error):
        for child in psutil.Process(pid).children(recursive=True):
            with suppress(psutil.Error):
                child.kill()


class _Worker:
    def __init__(self) -> None:
        # This very package, however the caller found it; -P keeps the user's folder off the path.
        start = (
            f"import sys; sys.path.append({str(Path(__file__).parents[2])!r}); "
            f"from {__name__} import serve; serve()"
        )
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", start],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            start_new_session=True,  # Ctrl-C is the parent's to handle
        )
        self._inbox: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        assert self._process.stdout
        with self._process.stdout as pipe:
            for message in _messages(pipe):
                self._inbox.put(message)
        self._inbox.put(("died", None))

    def run(self, job: Job, receive: Send, should_stop: Callable[[], bool]) -> bool:
        assert self._process.stdin
        with suppress(OSError):  # the listener reports a dead worker
            _write(self._process.stdin, job)
        while not should_stop():
            try:
                kind, content = self._inbox.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                continue
            if kind == "finished":
                return True
            if kind == "failed":
                raise content
            if kind == "died":
                raise SolverError(f"the solver's process died with status {self._process.wait()}")
            receive(content)
        return False

    def kill(self) -> None:
        assert self._process.stdin
        kill_descendants(self._process.pid)
        self._process.kill()
        self._process.wait()
        with suppress(OSError):
            self._process.stdin.close()


def serve() -> None:
    """The worker's side: run jobs until the parent closes the pipe, or dies."""
    pipe = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # engines print
    lock = threading.Lock()
    jobs: queue.SimpleQueue[Job] = queue.SimpleQueue()

    def post(kind: str, content: Any = None) -> None:
        with lock:
            _write(pipe, (kind, content))

    def listen() -> None:
        try:
            for job in _messages(sys.stdin.buffer):
                jobs.put(job)
        finally:
            kill_descendants(os.getpid())
            os._exit(1)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        job = jobs.get()
        try:
            job(lambda report: post("report", report))
        except OptextError as error:
            post("failed", error)
        except Exception as error:
            post("failed", SolverError(f"the solver raised {one_line(error)}"))
        else:
            post("finished")


def _write(pipe: IO[bytes], message: object) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def _messages(pipe: IO[bytes]) -> Iterator[Any]:
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            yield pickle.load(pipe)

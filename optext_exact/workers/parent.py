"""Hard limits: run a job in a process that can be killed, and keep what it reported so far.

The worker is a fresh interpreter on plain pipes. Unlike `multiprocessing`, that needs no
`__main__` guard in the user's script, and unlike a fork it is safe beside threads.
"""

import os
import pickle
import queue
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from optext_exact.compile_notice import NOTICE, announce_compile
from optext_exact.errors import SolverError, WorkerError
from optext_exact.workers.protocol import (
    END_OF_JOB,
    READY,
    SCRATCH,
    Job,
    Send,
    kill_descendants,
    messages,
    write,
)

HASH_SEED = "0"
"""Fixes the order of a set of labels, whatever the environment says: Dask sets its own."""

_POLL_SECONDS = 0.01
_PRINT_SECONDS = 1.0  # for a worker's last words to arrive
_LONGEST_LINE, _LINES_KEPT = 10_000, 100
_idle_workers: list["_Worker"] = []
_reuse_scopes: list[None] = []


def run_isolated(
    job: Job,
    receive: Send,
    should_stop: Callable[[], bool],
    *,
    who: str = "the solver",
    echo: bool = False,
) -> bool:
    """Pass each report of `job` to `receive`. False if the job was killed before its end.

    An error names `who`, and has the worker's traceback as its cause. With `echo`, what the job
    prints goes to our stderr.
    """
    try:
        worker = _idle_workers.pop()
    except IndexError:
        worker = _Worker()
    finished = False
    try:
        finished = worker.run(job, receive, should_stop, who, echo)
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


class _Worker:
    def __init__(self) -> None:
        # This very package, however the caller found it; -P keeps the user's folder off the path.
        start = (
            f"import sys; sys.path.append({str(Path(__file__).parents[2])!r}); "
            "from optext_exact.garbage import collect_rarely; collect_rarely(); "
            "from optext_exact.workers.child import serve; serve()"
        )
        # Inside our own, if we are a worker too, and made only if a job needs it.
        self._scratch = Path(_temporary_folder(), f"optext-{os.urandom(8).hex()}")
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-u", "-c", start],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env={**os.environ, "PYTHONHASHSEED": HASH_SEED, SCRATCH: str(self._scratch)},
            # Ctrl-C is the parent's to handle. Windows ignores the first, and needs the second.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._inbox: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        self._echo = False
        self._last_lines: deque[str] = deque(maxlen=_LINES_KEPT)
        self._all_printed = threading.Event()
        for listener in (self._listen, self._read_prints):
            threading.Thread(target=listener, daemon=True).start()

    def _listen(self) -> None:
        assert self._process.stdout
        with self._process.stdout as pipe:
            while (line := pipe.readline()) and not line.endswith(READY):
                pass
            for message in messages(pipe):
                self._inbox.put(message)
        self._inbox.put(("died", None))

    def _read_prints(self) -> None:
        assert self._process.stderr
        with self._process.stderr as pipe:
            while line := pipe.readline(_LONGEST_LINE):
                # Our own stderr adds the system's line end again.
                printed = line.decode(errors="replace").replace(os.linesep, "\n")
                text, mark, _ = printed.partition(END_OF_JOB)
                if text.rstrip() == NOTICE:  # said once, however many workers compile
                    announce_compile()
                    text = ""
                self._last_lines.append(text)
                if self._echo and text:
                    with suppress(OSError, ValueError):
                        sys.stderr.write(text)
                if mark:
                    self._all_printed.set()
        self._all_printed.set()

    def run(
        self, job: Job, receive: Send, should_stop: Callable[[], bool], who: str, echo: bool
    ) -> bool:
        assert self._process.stdin
        self._echo = echo
        self._last_lines.clear()
        self._all_printed.clear()
        with suppress(OSError):  # the listener reports a dead worker
            write(self._process.stdin, pickle.dumps(job))
        while not should_stop():
            try:
                kind, content = self._inbox.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                continue
            if kind == "report":
                receive(content)
                continue
            if echo or kind == "died":
                self._all_printed.wait(_PRINT_SECONDS)
            if kind == "finished":
                return True
            if kind == "died":
                death = SolverError(f"{who}'s process died with status {self._process.wait()}")
                raise death from WorkerError("".join(list(self._last_lines)))
            error, trace = content
            if isinstance(error, str):
                error = SolverError(f"{who} raised {error}")
            raise error from (WorkerError(trace) if trace else None)
        return False

    def kill(self) -> None:
        assert self._process.stdin
        kill_descendants(self._process.pid)
        if hasattr(os, "killpg"):  # what a dead worker started has no parent to find it by
            with suppress(OSError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()
        self._process.wait()
        with suppress(OSError):
            self._process.stdin.close()
        shutil.rmtree(self._scratch, ignore_errors=True)


def _temporary_folder() -> str:
    with suppress(OSError):  # most jobs run well where nothing can be written
        return os.environ.get(SCRATCH) or tempfile.gettempdir()
    return os.devnull

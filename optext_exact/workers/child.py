"""The worker's side of the pipe."""

import faulthandler
import gc
import os
import pickle
import queue
import shutil
import signal
import threading
import time
from contextlib import suppress
from tempfile import TemporaryDirectory
from typing import Any

from optext_exact.errors import OptextError, one_line, traceback_of
from optext_exact.workers.protocol import (
    END_OF_JOB,
    READY,
    SCRATCH,
    kill_descendants,
    messages,
    write,
)
from optext_exact.workers.windows import end_descendants_with_this_process

_WORTH_COLLECTING = 0.5  # CPU seconds of a job, after which large arrays may lie in garbage cycles


def scratch_folder() -> "TemporaryDirectory[str]":
    """For a job's files. It is removed even if the worker or its parent is killed."""
    if within := os.environ.get(SCRATCH):
        os.makedirs(within, mode=0o700, exist_ok=True)  # noqa: PTH103
    return TemporaryDirectory(dir=within)


def serve() -> None:
    """Run jobs until the parent closes the pipe, or dies."""
    pipe = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # engines print
    pipe.write(READY)
    # On Windows, a thread that waits on stdin itself blocks the import of a native library:
    # https://github.com/numpy/numpy/issues/24290. Nor can a job's `input()` now eat the next job.
    orders = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    faulthandler.enable()
    _outlive_sigterm()
    end_descendants_with_this_process()
    lock = threading.Lock()
    jobs: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def post(kind: str, content: Any = None) -> None:
        with lock, suppress(BrokenPipeError):  # `listen` clears up after a dead parent
            write(pipe, (kind, content))

    def listen() -> None:
        try:
            for job in messages(orders):
                jobs.put(job)
        finally:
            kill_descendants(os.getpid())
            shutil.rmtree(os.environ[SCRATCH], ignore_errors=True)
            os._exit(1)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        job, failure = jobs.get(), None
        started = time.process_time()
        try:
            pickle.loads(job)(lambda report: post("report", report))
        except Exception as error:
            ours = isinstance(error, OptextError)
            failure = error if ours else one_line(error), traceback_of(error)
        if time.process_time() - started > _WORTH_COLLECTING:
            gc.collect()
        with suppress(OSError):
            os.write(2, f"{END_OF_JOB}\n".encode())
        post("failed" if failure else "finished", failure)


def _outlive_sigterm() -> None:
    """A scheduler signals every process of a job. The parent must see an interrupt, not a crash."""
    # Not SIG_IGN, which the programs that a job starts would inherit.
    signal.signal(signal.SIGTERM, lambda *_: None)
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(after_in_child=lambda: signal.signal(signal.SIGTERM, signal.SIG_DFL))

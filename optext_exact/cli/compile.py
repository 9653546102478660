"""`optext compile`: every kernel now, on all cores."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, as_completed
from functools import partial
from pathlib import Path

from optext_exact.cli.console import stdout
from optext_exact.cores import available_cores
from optext_exact.errors import OptextError
from optext_exact.progress import ProgressBar
from optext_exact.workers.parent import reusing_workers, run_isolated
from optext_exact.workers.protocol import Send

Job = Callable[[], None]
_LOG_SECONDS = 30


def jobs() -> list[Job]:
    """Together they call every kernel, with every type of argument that it ever gets."""
    from optext_exact.certificates import twin, twin_root
    from optext_exact.rules import warm_up as rules
    from optext_exact.search import warm_up as search
    from optext_exact.theory import warm_up as theory

    return [twin.compile_now, twin_root.compile_now, *search.PARTS, *rules.PARTS, *theory.PARTS]


def command() -> None:
    """Compile everything now, on all cores, so that no later command has to.

    Run it again after an upgrade, and once for each kind of CPU.
    """
    started, todo, stopped = time.monotonic(), jobs(), threading.Event()
    saved: list[Path] = []
    with (
        ProgressBar("compile", "parts", log_after=_LOG_SECONDS) as bar,
        reusing_workers(),  # Numba compiles on one thread, so each core gets a process
        ThreadPoolExecutor(available_cores()) as pool,
    ):
        try:
            run = partial(run_isolated, receive=saved.extend, should_stop=stopped.is_set)
            futures = [pool.submit(run, partial(_compile, job), who="the compiler") for job in todo]
            bar.count(0, len(todo))
            for done, future in enumerate(as_completed(futures), start=1):
                future.result()
                bar.count(done, len(todo))
        finally:
            stopped.set()
            pool.shutdown(cancel_futures=True)
    seconds = time.monotonic() - started
    stdout.print(f"compiled in {seconds:.0f} s" if saved else "everything was compiled already")


def _compile(job: Job, send: Send) -> None:
    """Other commands go on when a kernel cannot be kept. Here that was the whole point."""
    from optext_exact import kernel_cache

    job()
    if kernel_cache.failures:
        raise OptextError(
            f"cannot keep the compiled code: {kernel_cache.failures[0]}; "
            "set NUMBA_CACHE_DIR to a folder that you can write to"
        )
    send(kernel_cache.saved)

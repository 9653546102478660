"""Certify rows for `proofs.py`, one a line. It uses only what every release has in public."""

import json
import sys
import time
from pathlib import Path

import rows
from common import watching_memory

import optext_exact as ox


def load_the_kernels(path: Path, threads: int) -> None:
    for source, options in [
        ("random:120x360", {}),
        ("tree:20000", {}),
        ("random:900x1800", {"values": "uniform:90%"}),
        ("grid:7x7", {"ones": 11}),
    ]:
        ox.certify(ox.load(source, **options), path, time_limit=1, threads=threads)


def load(row: dict[str, str]) -> ox.Instance:
    if "source" in row:
        return ox.load(row["source"])
    return next(each for each in getattr(rows, row["group"])() if each.name == row["name"]).load()


def measure(row: dict[str, str], limit: float, threads: int, path: Path) -> dict[str, object]:
    with watching_memory() as memory:
        started = time.perf_counter()
        instance = load(row)
        reading_seconds, started = time.perf_counter() - started, time.perf_counter()
        verdict = ox.certify(instance, path, time_limit=limit, threads=threads).verdict
        seconds = time.perf_counter() - started
    return {
        "vertices": len(instance.vertices),
        "reading_seconds": reading_seconds,
        "value": str(verdict.value),
        "bound": str(verdict.bound),
        "seconds": seconds,
        "checker": verdict.checker,
        "file_megabytes": path.stat().st_size / 1e6,
        "megabytes": max(memory),
    }


if __name__ == "__main__":
    for count, line in enumerate(sys.stdin):
        *job, threads, file = json.loads(line)
        if not count:
            load_the_kernels(Path(file), threads)
        print(json.dumps(measure(*job, threads, Path(file))), flush=True)

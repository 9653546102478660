"""From a suite to its runs, each with a key that changes whenever its content does."""

import glob
import hashlib
import time
from collections.abc import Callable, Iterator
from dataclasses import astuple
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

from optext_exact import exact_json
from optext_exact.algorithms.registry import find_algorithm
from optext_exact.campaigns.cases import Case
from optext_exact.campaigns.methods import load_algorithm
from optext_exact.campaigns.runs import Kind, Method
from optext_exact.campaigns.store import Planned
from optext_exact.campaigns.suite import Suite
from optext_exact.campaigns.worker import LOAD_SECONDS
from optext_exact.errors import InputError, SolverError
from optext_exact.io.catalogue import BUILT_IN, find_entry
from optext_exact.io.instance_file import instance_document
from optext_exact.io.load import load_many
from optext_exact.problem.bounds import degree_bound, trivial_bound
from optext_exact.problem.instance import Instance, in_units, problem_of
from optext_exact.solvers.isolation import Send, run_isolated
from optext_exact.user_code import find_code


def methods_of(suite: Suite) -> list[Method]:
    """What runs on each case. A name that is wrong is refused here, before any run."""
    folders = list(dict.fromkeys([suite.folder or Path.cwd(), Path.cwd()]))
    algorithms = [
        Method(Kind.ALGORITHM, name, find_code(name, "algorithm", folders=folders))
        if ":" in name
        else Method(Kind.ALGORITHM, find_algorithm(name).name)
        for name in suite.algorithms
    ]
    for algorithm in algorithms:
        if algorithm.code:
            _check_loads(algorithm)
    return [
        *(Method(Kind.SOLVER, name) for name in suite.solvers),
        *algorithms,
        *[Method(Kind.BOUND, "L")] * ("L" in suite.bounds),
        *[Method(Kind.CERTIFICATE, "auto")] * suite.certify,
    ]


def _check_loads(algorithm: Method) -> None:
    """In a worker, because an import can hang or crash."""
    deadline = time.monotonic() + LOAD_SECONDS
    try:
        if not run_isolated(partial(_load, algorithm), print, lambda: time.monotonic() > deadline):
            raise InputError(f"cannot load {algorithm}: its import took over {LOAD_SECONDS:g} s")
    except SolverError as error:
        raise InputError(f"cannot load {algorithm}: {error}") from None


def _load(algorithm: Method, _send: Send) -> None:
    load_algorithm(algorithm)


def plan(suite: Suite, methods: list[Method], note: Callable[[str], None]) -> Iterator[Planned]:
    """Each case of the suite, one in memory at a time. Paths count from the current folder."""
    valuations: dict[str, dict[str, Any]] = {
        **{values: {"values": values} for values in suite.values},
        **{f"ones:{k}": {"ones": k} for k in suite.ones},
    } or {"": {}}
    source_of: dict[str, str] = {}
    for source in _sources(suite.instances):
        told: set[str] = set()
        for (valuation, chosen), seed in product(valuations.items(), suite.seeds):
            for loaded in load_many([source], seed=seed, format=suite.format, **chosen):
                name = loaded.instance.name
                if source_of.setdefault(name, source) != source:
                    name = f"{name} [{source}]"
                # The notes on drawn values would repeat what the suite says, once for each seed.
                for repair in set(loaded.instance.repairs) - told:
                    note(f"{source}: {repair}")
                    told.add(repair)
                yield _planned(loaded.instance, name, valuation, seed, suite, methods)


def _sources(entries: list[str]) -> list[str]:
    sources = []
    for entry in entries:
        if glob.escape(entry) == entry or Path(entry).exists():
            sources.append(entry)
        elif matches := sorted(filter(_is_file, glob.glob(entry, recursive=True))):  # noqa: PTH207
            sources += matches
        else:
            raise InputError(f"no file matches {entry} in {Path.cwd()}")
    graphs = (find_entry(source) for source in sources if not _is_file(source))
    if missing := [g.name for g in graphs if g and g.name not in BUILT_IN and not g.path.is_file()]:
        raise InputError(
            f"graphs not fetched yet; run `optext instances fetch {' '.join(missing)}`"
        )
    return list({Path(source): source for source in sources}.values())


def _is_file(path: str) -> bool:
    return Path(path).is_file()


def _planned(
    instance: Instance, name: str, valuation: str, seed: int, suite: Suite, methods: list[Method]
) -> Planned:
    problem, document = problem_of(instance), instance_document(instance)
    key = _digest({**document, "name": None})
    bounds = {"U": degree_bound(problem), "T": trivial_bound(problem)}
    case = Case(
        *(name, valuation, seed, key, problem.n, problem.graph.edge_count, problem.m),
        bounds={name: in_units(instance, bound) for name, bound in bounds.items()},
    )
    run_keys = [
        (
            m,
            _digest([key, seed, m.kind, m.name, m.code and m.code.digest, *astuple(suite.limits)]),
        )
        for m in methods
    ]
    return Planned(case, exact_json.dumps(document), run_keys)


def _digest(content: object) -> str:
    return hashlib.sha256(exact_json.dumps(content).encode()).hexdigest()[:24]

"""The kinds that the tree finds hard, the spread over seeds, and growth with the graph."""

import argparse
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from math import inf, log
from multiprocessing import get_context
from statistics import linear_regression, median

import rows
from common import Target, at_most, count, finish, table, watching_memory, write_result
from rows import Row
from stores import (
    MEGABYTES,
    METHOD,
    THREADS,
    Choice,
    Group,
    Solved,
    count_rows,
    folder_of,
    keep,
    kept,
    solve,
    stored_runs,
)

import optext_exact as ox
from optext_exact.instance.instance import problem_of
from optext_exact.ledger.ledger import Ledger
from optext_exact.ledger.settings import Settings
from optext_exact.search.params import TUNED
from optext_exact.search.presolve import presolve
from optext_exact.search.primal.incumbent import Incumbent
from optext_exact.search.root.bound import Root
from optext_exact.workers.parent import reusing_workers

FOOTBALL_SEEDS = 30
GROWTH = [f"random:{n}x{3 * n}" for n in (10_000, 20_000, 50_000, 100_000)]
LINEAR_EXPONENT = 1.2  # leaves room for caches, which a larger graph misses more often
OVERRUN_SECONDS = 1
TITLES = {
    "hard": "Kinds that the tree finds hard",
    "football": "Football",
}
REMARKS = {
    "hard": "These have no target.",
}


def groups() -> dict[str, Group]:
    return {
        "hard": Group(rows.hard(), 10),
        "football": Group(rows.real(["football"], range(FOOTBALL_SEEDS)), 10),
        "growth": Group([rows.drawn(name, name, 0) for name in GROWTH], 3),
    }


def bound_at_the_root(instance: ox.Instance) -> None:
    """Set the search up, and take the fixed number of steps that give the root its multipliers."""
    ledger = Ledger(problem_of(instance), Settings(time_limit=inf))
    model, started = presolve(ledger.problem, TUNED.presolve), []
    root = Root(ledger, model, Incumbent(ledger, model, TUNED.crossover), TUNED)
    for work in root.bounding(lambda *_: started.append(True)):
        ledger.spend("root", work)
        if started:
            return


def measure_growth(source: str, limit: float) -> dict[str, float]:
    small = ox.load("random:300x900")
    bound_at_the_root(small)  # these two load the kernels
    ox.solve(small, time_limit=0.3, threads=THREADS)
    with watching_memory() as memory:
        instance = ox.load(source)
        started = time.thread_time()
        bound_at_the_root(instance)
        seconds = time.thread_time() - started
    started = time.perf_counter()
    ox.solve(instance, time_limit=limit, threads=THREADS)
    return {
        "vertices": len(instance.vertices),
        "seconds": seconds,
        "megabytes": max(memory) - memory[0],
        "solve": time.perf_counter() - started,
    }


def in_a_fresh_process(row: Row, limit: float) -> dict[str, float]:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(measure_growth, row.name.rpartition("-")[0], limit).result()


def growth(group: Group) -> tuple[list[Target], list[str]]:
    found = [each for row in group.rows if (each := kept(folder_of("growth", row, group.limit)))]
    if not found:
        return [], []
    overrun = max(each["solve"] for each in found) - group.limit
    targets = [at_most("growth: the longest solve past its limit (s)", overrun, OVERRUN_SECONDS)]
    for figure, name in [("seconds", "time"), ("megabytes", "memory")] if found[1:] else []:
        sizes, costs = ([log(each[key]) for each in found] for key in ("vertices", figure))
        measure = f"growth: the exponent of n in the root's {name}"
        targets.append(at_most(measure, linear_regression(sizes, costs).slope, LINEAR_EXPONENT))
    cells = "{vertices:,} {seconds:.2f} {megabytes:.0f} {solve:.2f}"
    return targets, [
        "## Growth",
        "Random graphs with 3n edges, each in a fresh process. The root is the search's set-up and "
        "its steps on the Lagrangian multipliers, on one thread. Its memory includes the graph. "
        "The exponents are fitted by least squares.",
        table(
            ["vertices", "root CPU s", "root MB", f"a solve with a limit of {group.limit:g} s"],
            (cells.format(**each).split() for each in found),
        ),
    ]


def targets_of(name: str, group: Group, runs: dict[Row, Solved]) -> list[Target]:
    proven, within = {row: run.proven for row, run in runs.items()}, f"in {group.limit:g} s"
    measure = f"{TITLES[name].lower()}: proven {within}"
    return [] if name == "hard" else [count_rows(measure, group.rows, proven)]


def details(name: str, group: Group, runs: dict[Row, Solved]) -> str:
    if name == "football":
        times = [run.seconds for run in runs.values()]
        figures = min(times), median(times), max(times), max(times) / median(times)
        header = ["seeds", "least s", "median s", "most s", "most over median"]
        return table(header, [[len(times), *(f"{figure:.3g}" for figure in figures)]])
    return table(
        ["row", "value", "bound", "gap", f"s of {group.limit:g}", "peak MB"],
        (
            [
                *(row.name, run.value, run.bound),
                run.failure or ("proven" if run.proven else f"{run.gap:.5%}"),
                *(f"{run.seconds:.2f}", f"{run.megabytes:.0f}"),
            ]
            for row, run in runs.items()
        ),
    )


def main() -> bool:
    choice = Choice(argparse.ArgumentParser(description=__doc__), groups())
    afresh = choice.options.afresh
    with reusing_workers():
        for name, row, limit in choice.chosen:
            if name == "growth":
                keep(folder_of(name, row, limit), partial(in_a_fresh_process, row, limit), afresh)
            else:
                solve(row, limit, afresh=afresh)

    targets, sections, within_limits = [], [], []
    for name, title in TITLES.items():
        group = choice.groups[name]
        if runs := stored_runs(group):
            targets += targets_of(name, group, runs)
            sections += filter(None, [f"## {title}", REMARKS.get(name), details(name, group, runs)])
            within_limits += [
                not run.failure
                and run.seconds <= group.limit + OVERRUN_SECONDS
                and run.megabytes <= MEGABYTES
                for run in runs.values()
            ]
    measure = f"runs that answered within {MEGABYTES} MB and {OVERRUN_SECONDS} s of their limit"
    targets += [count(measure, within_limits)] * bool(within_limits)
    growth_targets, growth_sections = growth(choice.groups["growth"])
    return write_result(
        "large",
        "Hard kinds, seeds and growth",
        targets + growth_targets,
        f"`auto`, with the paper's values. {METHOD} The gap is (bound − value) / bound.",
        *sections,
        *growth_sections,
        arguments=choice.arguments,
    )


if __name__ == "__main__":
    finish(main())

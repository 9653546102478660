"""`optext compare`."""

import sys
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from optext_exact.algorithms.choices import replay
from optext_exact.algorithms.registry import ALGORITHMS, find_algorithm
from optext_exact.cli.console import Exit, note, print_json
from optext_exact.cli.inputs import (
    InstanceFlags,
    InstancesArgument,
    with_instance_flags,
)
from optext_exact.cli.options import (
    EngineOption,
    JsonOption,
    ParamOption,
    SolverOption,
    ThreadsOption,
    TimeLimitOption,
    VerboseOption,
    WorkLimitOption,
)
from optext_exact.cli.progress import Progress
from optext_exact.cli.tables import print_comparisons
from optext_exact.comparison import Comparison, compare
from optext_exact.comparison.run import check_our_bounds
from optext_exact.errors import InputError
from optext_exact.instance.instance import any_problem_of
from optext_exact.io.allocation_reading import read_allocation
from optext_exact.ledger.settings import DEFAULT_TIME_LIMIT
from optext_exact.ledger.switches import read_params
from optext_exact.solvers.registry import check_solver
from optext_exact.user_code.functions import pinned
from optext_exact.user_code.references import Wanted, split_references
from optext_exact.workers.parent import reusing_workers

AlgorithmsOption = Annotated[
    list[str] | None,
    typer.Option(
        "--algorithm",
        metavar="NAME",
        help=f"{', '.join(ALGORITHMS)}, or your own as MODULE:FUNCTION or "
        "'NAME=MODULE:FUNCTION(key=1)'. May be repeated.",
        show_default="the paper's that apply",
    ),
]
BoundsOption = Annotated[
    list[str] | None,
    typer.Option(
        "--bound", metavar="MODULE:FUNCTION", help="Measure your own upper bound. May be repeated."
    ),
]
AlgorithmSeedOption = Annotated[
    int | None,
    typer.Option(metavar="N", help="For your own code's randomness.", show_default="--seed"),
]
OnlyOption = Annotated[
    str | None, typer.Option(metavar="NAME", help="One graph of a file, such as trees#3.")
]
AllocationOption = Annotated[
    Path | None,
    typer.Option("--allocation", metavar="FILE", help="Score your own: CSV, JSON or GraphML."),
]
TiesOption = Annotated[
    bool, typer.Option("--ties", help="Add the worst and best tie-breaking, on small instances.")
]
LevelBoundOption = Annotated[
    bool, typer.Option("--level-bound", help="Add L, the per-level bound between OPT and U.")
]


def _methods(given: list[str] | None, kind: str) -> list[Wanted]:
    return [pinned(text, kind) for words in given or () for text in split_references(words)]


@with_instance_flags
def command(
    sources: InstancesArgument,
    *,
    flags: InstanceFlags,
    only: OnlyOption = None,
    algorithms: AlgorithmsOption = None,
    algorithm_seed: AlgorithmSeedOption = None,
    bounds: BoundsOption = None,
    allocation_file: AllocationOption = None,
    ties: TiesOption = False,
    level_bound: LevelBoundOption = False,
    solver: SolverOption = "auto",
    time_limit: TimeLimitOption = DEFAULT_TIME_LIMIT,
    work_limit: WorkLimitOption = None,
    param: ParamOption = None,
    threads: ThreadsOption = None,
    engine: EngineOption = "HiGHS",
    json: JsonOption = False,
    verbose: VerboseOption = False,
) -> None:
    """The optimum beside each algorithm and the bounds U and T, with true ratios."""
    check_solver(solver)
    names = _methods(algorithms, "algorithm") or None
    wanted_bounds = _methods(bounds, "bound")
    # A fault in the last instance should not cost the wait for all the others.
    inputs = list(flags.read_all(sources))
    if only is not None:
        known = [loaded.instance.name for loaded in inputs]
        if not (inputs := [loaded for loaded in inputs if loaded.instance.name == only]):
            raise InputError(f"no instance is called {only!r}; the first is {known[0]!r}")
    with redirect_stdout(sys.stderr):  # what a user's algorithm prints is no result
        chosen = [find_algorithm(name) for name in names or ()]
    for loaded in inputs:
        check_solver(solver, any_problem_of(loaded.instance))
        check_our_bounds(loaded.instance, wanted_bounds, level_bound=level_bound)
        for algorithm in chosen:
            algorithm.check_applies(loaded.instance)
        if loaded.choices is not None:
            replay(loaded.instance, loaded.choices)
    allocation = None
    if allocation_file:
        if len(inputs) != 1:
            raise InputError(f"--allocation needs one instance, not {len(inputs)}")
        allocation = read_allocation(inputs[0].instance, allocation_file, flags.format)

    run = partial(
        compare,
        algorithms=names,
        solver=pinned(solver, "solver"),
        time_limit=time_limit,
        threads=threads,
        engine=engine,
        work_limit=work_limit,
        params=read_params(param or ()),
        allocation=allocation,
        ties=ties,
        level_bound=level_bound,
        bounds=wanted_bounds,
        seed=flags.seed if algorithm_seed is None else algorithm_seed,
    )
    finished: list[Comparison] = []
    try:
        with reusing_workers():
            for count, loaded in enumerate(inputs, start=1):
                position = f"{count}/{len(inputs)} " if len(inputs) > 1 else ""
                progress = Progress[Comparison](loaded.instance.name, position, verbose=verbose)
                with progress.watching():
                    final = run(loaded.instance, choices=loaded.choices, progress=progress.update)
                    progress.update(final)
                if progress.latest:
                    finished.append(progress.latest)
                    if json:
                        print_json(progress.latest.to_dict())
                if progress.interrupted:
                    raise typer.Exit(Exit.INTERRUPTED)
    finally:
        if finished and not json:  # after an error too, so that no finished row is lost
            print_comparisons(finished)
        if 0 < len(finished) < len(inputs):
            note(f"no rows for the last {len(inputs) - len(finished)} of {len(inputs)} instances")
    if unproven := sum(comparison.result.status != "optimal" for comparison in finished):
        note(f"not proven on {unproven} of {len(finished)}: OPT and its ratios are intervals there")
    if unproven or any(None in comparison.bounds.values() for comparison in finished):
        raise typer.Exit(Exit.UNPROVEN)

"""The time to a checked proof, and the checked gap of what stays open."""

import argparse
import sys
from collections.abc import Iterator
from statistics import geometric_mean

import rows
from common import Target, at_most, count, finish, table, write_result
from proofs import Proved, Prover, stored_proof
from rows import Row
from stores import MEGABYTES, THREADS, Choice, Group, count_rows, folder_of, keep

GROUPS = {
    "frontier": ("The frontier", 60, 28),
    "large": ("The large set", 60, 14),
    "value_map": ("The value map", 10, 76),
    "more_draws": ("More draws of the value map", 10, 210),
    "directed": ("Directed networks", 30, 0),
    "wide": ("Wide graphs", 20, 0),
    "reference": ("The reference rows", 60, 40),
    "apart": ("Graphs that fall apart", 10, 22),
    "catalogue": ("The paper's graphs", 60, 10),
    "generated": ("The frontier's kinds, from the generators", 60, 0),
}
"""By its function in `rows`: a title, the time limit, and how many rows should be certified."""
SLOW_SECONDS, OVERRUN_SECONDS = 1, 2
METHOD = (
    f"`certify` with {THREADS} threads, in one process that has loaded its kernels and whose peak "
    "includes what it still held from earlier rows. The time covers the solve, the check and the "
    "file. A gap is (bound − value) / bound, as the certificate proves it."
)


def stored(kind: str, group: Group) -> dict[Row, Proved]:
    found = {row: stored_proof(folder_of(kind, row, group.limit)) for row in group.rows}
    return {row: each for row, each in found.items() if each}


def details(name: str, proofs: dict[Row, Proved]) -> str:
    if name == "value_map":
        by_name = {row.name: each for row, each in proofs.items()}
        return table(
            ["values", *rows.MAPPED_GRAPHS],
            (
                [kind, *(by_name.get(f"{graph}-{kind}", "") for graph in rows.MAPPED_GRAPHS)]
                for kind in rows.KINDS_OF_VALUES
            ),
        )
    if name in ("reference", "apart", "more_draws"):
        slowest = max(proofs, key=lambda row: proofs[row].seconds)
        total = sum(each.seconds for each in proofs.values())
        return f"{total:.1f} s in all. The slowest is `{slowest.name}`: {proofs[slowest]}."
    return table(
        ["row", "optimum", "checked", "checker", "file kB", "peak MB"],
        (
            [
                *(row.name, each.value if each.optimal else f"{each.value} to {each.bound}", each),
                *(each.checker, f"{1000 * each.file_megabytes:,.0f}", f"{each.megabytes:.0f}"),
            ]
            for row, each in proofs.items()
        ),
    )


def beside(groups: dict[str, Group]) -> Iterator[str]:
    """Ours over the other's. A row that only one side certifies counts with the other's limit."""
    ratios = []
    for name, group in groups.items():
        ours, theirs = stored("certificates", group), stored("beside", group)
        pairs = {row: (ours[row], other) for row, other in theirs.items() if row in ours}
        for row, (own, other) in pairs.items():
            if not (own.optimal or other.optimal):
                yield f"{row.name}: {own} beside {other}, {own.gap / other.gap:.2f} times"
            elif other.seconds > SLOW_SECONDS and name in ("frontier", "large"):
                times = [each.seconds if each.optimal else group.limit for each in (own, other)]
                ratios.append(times[0] / times[1])
                yield f"{row.name}: {own} beside {other}, {ratios[-1]:.2f} times"
        if pairs:
            counts = [sum(pair[side].optimal for pair in pairs.values()) for side in (0, 1)]
            mean = geometric_mean(own.seconds / other.seconds for own, other in pairs.values())
            yield f"{name}: {counts[0]} beside {counts[1]} of {len(pairs)}; time {mean:.2f} times"
    if ratios:
        yield f"the {len(ratios)} rows over {SLOW_SECONDS} s: {geometric_mean(ratios):.2f} times"


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--beside", metavar="PYTHON", help="run another install after each row")
    groups = {name: Group(getattr(rows, name)(), limit) for name, (_, limit, _) in GROUPS.items()}
    choice = Choice(parser, groups)
    pythons = {"certificates": sys.executable, "beside": choice.options.beside}
    provers = {kind: Prover(python) for kind, python in pythons.items() if python}
    for name, row, limit in choice.chosen:
        for kind, prover in provers.items():
            folder = folder_of(kind, row, limit)
            job = prover.job({"group": name, "name": row.name}, limit, folder)
            keep(folder, job, choice.options.afresh)
    for prover in provers.values():
        prover.stop()

    targets: list[Target] = []
    sections, agreed, peaks, overruns = [], [], [0.0], [0.0]
    for name, group in choice.groups.items():
        if not (proofs := stored("certificates", group)):
            continue
        title, _, wanted = GROUPS[name]
        in_time = {
            row: each.optimal and each.seconds <= group.limit for row, each in proofs.items()
        }
        measure = f"{title.lower()}: certified in {group.limit:g} s"
        targets += [count_rows(measure, group.rows, in_time, wanted)] * (wanted > 0)
        sections += [f"## {title}", getattr(rows, name).__doc__, details(name, proofs)]
        agreed += [row.agrees(each.value, each.bound) for row, each in proofs.items()]
        peaks += [each.megabytes for each in proofs.values()]
        overruns += [each.seconds - group.limit for each in proofs.values()]
    targets += [
        count("rows that agree with the known values", agreed),
        at_most("the longest run past its limit (s)", max(overruns), OVERRUN_SECONDS),
        at_most("the highest peak of memory (MB)", max(peaks), MEGABYTES),
    ]
    met = write_result(
        "certificates", "Checked proofs", targets, METHOD, *sections, arguments=choice.arguments
    )
    print(*beside(choice.groups), sep="\n")
    return met


if __name__ == "__main__":
    finish(main())

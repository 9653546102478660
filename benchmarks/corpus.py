"""The headline: how many networks of a public corpus are certified, and how soon.

git clone --depth 1 https://github.com/microgravitas/network-corpus
python benchmarks/corpus.py network-corpus
"""

import argparse
import sys
from fnmatch import fnmatchcase
from pathlib import Path
from statistics import geometric_mean, median

from common import Target, at_most, count, finish, table, write_result
from proofs import Proved, Prover, stored_proof
from stores import STORES, THREADS, keep

SECONDS, LARGE_VERTICES, MEGABYTES, OVERRUN_SECONDS = 30, 50_000, 2000, 2
MILLION_TREE, MILLION_TREE_SECONDS = "tree:1000000", 60
COMPARED_VERTICES = 19_000
MOST_BYTES, FRESH_BYTES = 4 * 2**20, 500_000
METHOD = (
    "The networks of [network-corpus](https://github.com/microgravitas/network-corpus) whose file "
    "is under 4 MiB: by name, the first two of every three. The values are drawn as in the paper. "
    f"Each is given to `certify` with {THREADS} threads and {SECONDS} s, in a process that has "
    "loaded its kernels. The time covers reading the graph, the solve, the check and the file. A "
    "gap is (bound − value) / bound, as the certificate proves it. A file of over "
    f"{FRESH_BYTES // 1000} kB gets a fresh process, so that its memory is its own."
)


def networks(folder: Path) -> list[Path]:
    """The benchmark's part of a clone, or all that any other folder has."""
    if not (folder / "networks").is_dir():
        return sorted(folder.glob("*.txt.gz"))
    files = sorted((folder / "networks").glob("*.txt.gz"))
    small = [path for path in files if path.stat().st_size < MOST_BYTES]
    return [path for place, path in enumerate(small) if place % 3 < 2]


def name_of(source: Path | str) -> str:
    return source.name.removesuffix(".txt.gz") if isinstance(source, Path) else source


def folder_of(kind: str, source: Path | str) -> Path:
    return STORES / "corpus" / kind / name_of(source).replace(":", "-")


def run(sources: list[Path | str], pythons: dict[str, str], afresh: bool) -> None:
    provers = {kind: Prover(python) for kind, python in pythons.items()}
    for source in sources:
        limit = MILLION_TREE_SECONDS if source == MILLION_TREE else SECONDS
        is_large = not isinstance(source, Path) or source.stat().st_size > FRESH_BYTES
        for kind, prover in provers.items():
            folder = folder_of(kind, source)
            keep(folder, prover.job({"source": str(source)}, limit, folder, fresh=is_large), afresh)
    for prover in provers.values():
        prover.stop()


def targets_of(proofs: dict[str, Proved], tree: Proved | None, total: int) -> list[Target]:
    def is_in_time(each: Proved) -> bool:
        return each.optimal and each.seconds <= SECONDS

    certified = [*map(is_in_time, proofs.values()), *[False] * (total - len(proofs))]
    large = [each for each in proofs.values() if each.vertices > LARGE_VERTICES]
    overrun = max(each.seconds - SECONDS for each in proofs.values())
    is_tree_certified = bool(tree and tree.optimal and tree.seconds <= MILLION_TREE_SECONDS)
    return [
        count(f"certified in {SECONDS} s", certified, least=total * 6 // 7),
        count(
            f"of those with over {LARGE_VERTICES:,} vertices, within {MEGABYTES} MB",
            (is_in_time(each) and each.megabytes <= MEGABYTES for each in large),
            least=len(large) // 2 + 1,
        ),
        Target(
            f"`{MILLION_TREE}`, in {MILLION_TREE_SECONDS} s",
            f"{tree}, {tree.megabytes:.0f} MB" if tree else "not run",
            "certified",
            is_tree_certified,
        ),
        at_most("the longest run past its limit (s)", overrun, OVERRUN_SECONDS),
    ]


def details(proofs: dict[str, Proved]) -> list[str]:
    listed = {
        name: each
        for name, each in proofs.items()
        if each.vertices >= COMPARED_VERTICES or not each.optimal
    }
    others = [each.total_seconds for name, each in proofs.items() if name not in listed]
    lines = [
        [
            name,
            f"{each.vertices:,}",
            each.value if each.optimal else f"{each.value} to {each.bound}",
            f"{each.total_seconds:.2f} s" if each.optimal else each,
            f"{each.megabytes:.0f}",
        ]
        for name, each in sorted(listed.items(), key=lambda pair: -pair[1].vertices)
    ]
    sections = [
        f"## Those with {COMPARED_VERTICES:,} vertices or more, and those that stay open",
        table(["network", "vertices", "optimum", "checked", "peak MB"], lines),
    ]
    if others:
        sections.append(
            f"The other {len(others)} take {median(others):.2f} s in the median, and at most "
            f"{max(others):.1f} s."
        )
    return sections


def print_beside(sources: list[Path | str]) -> None:
    """Ours over the other install's, where both have run."""
    ratios = []
    for source in sources:
        ours, theirs = (stored_proof(folder_of(kind, source)) for kind in ("ours", "beside"))
        if ours and theirs:
            times = f"{ours.total_seconds:.2f} s and {theirs.total_seconds:.2f} s from the file"
            print(f"{name_of(source)}: {ours} beside {theirs}; {times}")
            if theirs.optimal and ours.vertices >= COMPARED_VERTICES:
                ratios.append(ours.total_seconds / theirs.total_seconds)
    if ratios:
        print(f"the {len(ratios)} large ones that it proves: {geometric_mean(ratios):.2f} times")


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="a clone of network-corpus")
    parser.add_argument("--rows", nargs="+", default=["*"], metavar="PATTERN", help="by name")
    parser.add_argument("--beside", metavar="PYTHON", help="run another install after each row")
    parser.add_argument("--afresh", action="store_true", help="repeat the chosen rows")
    options = parser.parse_args()
    if not (files := networks(options.folder)):
        parser.error(f"{options.folder} has no networks")

    sources: list[Path | str] = [*files, MILLION_TREE]
    chosen = [
        source
        for source in sources
        if any(fnmatchcase(name_of(source), pattern) for pattern in options.rows)
    ]
    pythons = {"ours": sys.executable} | ({"beside": options.beside} if options.beside else {})
    run(chosen, pythons, options.afresh)

    found = {name_of(path): stored_proof(folder_of("ours", path)) for path in files}
    proofs = {name: each for name, each in found.items() if each}
    if not proofs:
        parser.error("no network is chosen")
    targets = targets_of(proofs, stored_proof(folder_of("ours", MILLION_TREE)), len(files))
    met = write_result(
        "corpus", "A public corpus", targets, METHOD, *details(proofs), arguments=["network-corpus"]
    )
    print_beside(sources)
    return met


if __name__ == "__main__":
    finish(main())

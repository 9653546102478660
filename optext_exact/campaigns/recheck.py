"""Check this supplement with nothing but Python 3.11 or later:  python recheck.py

1. Every file has the digest that SHA256SUMS records.
2. check.py accepts each proof, and the proof is about the instance, the value and the bound that
   optima.csv gives for it.
3. No row of results.csv disagrees with the proof of its case.

The exit status is 0 if all of that holds, and 1 if not.
"""

import csv
import hashlib
import importlib
import sys
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

MANIFEST, OPTIMA, RESULTS = "SHA256SUMS", "optima.csv", "results.csv"
SIZES = "vertices", "edges", "objects"
ROUNDING = Fraction(1, 10**12)
"""Of a ratio or a mean, which the rows hold as a float."""

Row = Mapping[str, str]


class Proven(NamedTuple):
    """What a checked proof shows: the optimum is from `value` to `bound`."""

    vertices: int
    edges: int
    objects: int
    value: Fraction
    bound: Fraction


def read_rows(path: Path) -> list[dict[str, str]]:
    csv.field_size_limit(2**31 - 1)
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file, restval=""))


def case_of(row: Row) -> tuple[str, str, str]:
    return row["instance"], row["values"], row["seed"]


def digest_of(lines: Iterable[str]) -> str:
    return hashlib.sha256("".join(lines).encode()).hexdigest()


def row_faults(row: Row, proven: Proven) -> Iterator[str]:
    """Where a row of results.csv disagrees with the proof of its case."""
    for size in SIZES:
        if int(row[size]) != getattr(proven, size):
            yield f"{size} is {row[size]}, but {getattr(proven, size)} in the proof"
    if row["certified"] != ("yes" if proven.value == proven.bound else "no"):
        yield f"certified is {row['certified']!r}, which the proof does not bear out"
    if row["value"] and Fraction(row["value"]) > proven.bound:
        yield f"the value {row['value']} is above the proven bound"
    for bound in ("bound", "U", "T", "L", "root_bound"):
        if row.get(bound) and Fraction(row[bound]) < proven.value:
            yield f"{bound} is {row[bound]}, which the proof's allocation beats"
    do_meet = bool(row["value"] and row["bound"]) and row["value"] == row["bound"]
    if do_meet != (row["status"] == "optimal"):
        yield f"the status {row['status']} does not fit its value and bound"
    for column in row:
        if column and column.endswith("_ratio_low") and row[column]:
            yield from algorithm_faults(row, column.removesuffix("_ratio_low"), proven)


def algorithm_faults(row: Row, name: str, proven: Proven) -> Iterator[str]:
    value = Fraction(row[f"{name}_value"])
    if value > proven.bound * (1 + ROUNDING):
        yield f"{name}_value is above the proven bound"
    # The optimum lies in the proven interval, so each true ratio lies in this one.
    least, most = share(value, proven.bound), share(value, proven.value)
    for column in (f"{name}_ratio_low", f"{name}_ratio_high"):
        if not least - ROUNDING <= Fraction(row[column]) <= most + ROUNDING:
            yield f"{column} is not {name}_value over the proven optimum"


def share(part: Fraction, whole: Fraction) -> Fraction:
    return part / whole if whole else Fraction(1)


def changed_files(folder: Path) -> Iterator[str]:
    for line in (folder / MANIFEST).read_text(encoding="utf-8").splitlines():
        digest, _, name = line.partition("  ")
        if not (folder / name).is_file():
            yield f"{name} is missing"
        elif hashlib.sha256((folder / name).read_bytes()).hexdigest() != digest:
            yield f"{name} has changed"


def checked(check: Any, folder: Path, optimum: Row) -> Proven:
    """What the proof of a row of optima.csv shows. A `ValueError` says that it is not that row."""
    try:
        claim = check.check(check.read_file(folder / optimum["proof"]))
        lines = list(check.instance_text(claim))
    except check.InvalidError as error:
        raise ValueError(f"check.py did not accept it: {error}") from None
    if digest_of(lines) != optimum["instance_sha256"]:
        raise ValueError("it is about another instance")
    unit = Fraction(1, 10**claim.decimals)
    edges = sum(line.startswith(("edge ", "arc ")) for line in lines)
    proven = Proven(
        len(claim.labels), edges, len(claim.values), claim.value * unit, claim.bound * unit
    )
    for column, figure in proven._asdict().items():
        if Fraction(optimum[column]) != figure:
            raise ValueError(f"it does not show that {column} is {optimum[column]}")
    if optimum["graph"] != lines[0].strip():
        raise ValueError(f"its graph is {lines[0].strip()}")
    return proven


def faults(folder: Path) -> Iterator[str]:
    """Prints a line for each proof that passes."""
    yield from changed_files(folder)
    sys.path.insert(0, str(folder))
    sys.dont_write_bytecode = True
    check = importlib.import_module("check")

    optima = {case_of(optimum): optimum for optimum in read_rows(folder / OPTIMA)}
    proven: dict[tuple[str, str, str], Proven] = {}
    for case, optimum in optima.items():
        try:
            proven[case] = checked(check, folder, optimum)
        except (OSError, ValueError) as error:
            yield f"{optimum['proof']}: {error}"
            continue
        value, bound = optimum["value"], optimum["bound"]
        shown = value if value == bound else f"between {value} and {bound}"
        print(f"{optimum['proof']}: the optimum is {shown}", flush=True)

    rows = read_rows(folder / RESULTS)
    for number, row in enumerate(rows, start=1):
        case, where = case_of(row), f"{RESULTS}, row {number}"
        if row["certificate"] != optima.get(case, {}).get("proof", ""):
            yield f"{where}: it does not name the proof that {OPTIMA} has for its case"
        if case in proven:
            yield from (f"{where}: {fault}" for fault in row_faults(row, proven[case]))
        elif case not in optima and row["certified"] == "yes":
            yield f"{where}: it is called certified, but has no proof"
    for case in optima.keys() - set(map(case_of, rows)):
        yield f"{RESULTS} has no row for {optima[case]['proof']}"


def main() -> int:
    folder = Path(__file__).resolve().parent
    try:
        found = list(faults(folder))
    except (OSError, ValueError, KeyError, ImportError, ZeroDivisionError, csv.Error) as error:
        found = [f"a file is missing or damaged: {error!r}"]
    for fault in found:
        print(f"FAILED: {fault}")
    if not found:
        print("passed: every proof is valid, and every row agrees with its proof")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())

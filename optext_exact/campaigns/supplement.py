"""A folder for a referee: the proofs, the rows, and a way to check them with Python alone."""

import hashlib
import re
from collections.abc import Callable, Iterator
from itertools import chain, count
from pathlib import Path
from string import Template
from typing import Any

from optext_exact.campaigns import recheck, results
from optext_exact.campaigns.cases import Case
from optext_exact.campaigns.proofs import verify_campaign
from optext_exact.campaigns.store import Store, reading
from optext_exact.certificates import check
from optext_exact.certificates.writing import instance_text
from optext_exact.errors import InputError, OptextError
from optext_exact.io.atomic import atomic_write
from optext_exact.io.spreadsheet import csv_bytes
from optext_exact.version import __version__

_OPTIMA_HEADER = [
    *("instance", "values", "seed", "graph", *recheck.SIZES),
    *("value", "bound", "proof", "instance_sha256"),
]
_LONGEST_STEM = 80
_PROOF_FILE = re.compile(r"proofs/[\w-]+\.cert\.gz", re.ASCII)


def write_supplement(
    folder: Path, out: Path, progress: Callable[[int, int], None] = lambda *_: None
) -> tuple[int, int]:
    """Returns how many optima are certified, and of how many. Every proof is checked first."""
    earlier = _earlier_proofs(out)
    with reading(folder) as store:
        cases = list(store.cases())
        _check_proofs(folder, len(cases), progress)
        names = _proof_names([case for case in cases if results.proof_of(case)])
        if not names:
            raise InputError(f"{folder} holds no proofs yet; its optext bench command writes them")
        certified = sum(case.certified for case in cases)
        files = {
            "README.md": _readme(certified, len(cases), example=next(iter(names.values()))),
            "check.py": Path(check.__file__).read_bytes(),
            "recheck.py": Path(recheck.__file__).read_bytes(),
            recheck.OPTIMA: csv_bytes([_OPTIMA_HEADER, *_optima(store, cases, names)]),
            recheck.RESULTS: csv_bytes(_results(store, names)),
        }
    digests = {name: _write(out / name, content) for name, content in files.items()}
    for case in cases:
        if stored := results.proof_of(case):
            name = names[results.case_cells(case)]
            digests[name] = _write(out / name, check.read_file(folder / stored))
    manifest = "".join(f"{digest}  {name}\n" for name, digest in digests.items())
    _write(out / recheck.MANIFEST, manifest.encode())
    for stale in earlier - digests.keys():
        (out / stale).unlink(missing_ok=True)
    return certified, len(cases)


def _earlier_proofs(out: Path) -> set[str]:
    """Those of the supplement that is being replaced. A folder with other content is refused."""
    try:
        if not out.exists() or not any(out.iterdir()):
            return set()
        if not ((out / recheck.MANIFEST).is_file() and (out / "recheck.py").is_file()):
            raise InputError(f"{out} holds other files; give the supplement a folder of its own")
        return set(_PROOF_FILE.findall((out / recheck.MANIFEST).read_text(errors="replace")))
    except OSError as error:
        raise InputError(f"cannot write the supplement in {out}: {error.strerror}") from None


def _check_proofs(folder: Path, cases: int, progress: Callable[[int, int], None]) -> None:
    for done, (name, verdict) in enumerate(verify_campaign(folder), start=1):
        if verdict.status is None:
            raise OptextError(f"no supplement was written: {name}: {verdict.reason}")
        progress(done, cases)


def _proof_names(cases: list[Case]) -> dict[tuple[str, str, str], str]:
    """Names that every file system takes, and that differ also where capitals do not count."""
    names, taken = {}, set()
    for case in cases:
        label = re.sub(r"[^A-Za-z0-9]+", "-", case.label)[:_LONGEST_STEM].strip("-")
        plain = f"{label or 'instance'}_seed-{case.seed}"
        numbered = (f"{plain}_{number}" for number in count(2))
        stem = next(each for each in chain([plain], numbered) if each.lower() not in taken)
        taken.add(stem.lower())
        names[results.case_cells(case)] = f"proofs/{stem}.cert.gz"
    return names


def _optima(
    store: Store, cases: list[Case], names: dict[tuple[str, str, str], str]
) -> Iterator[list[Any]]:
    for case in cases:
        if case.certificate and (name := names.get(results.case_cells(case))):
            yield [
                *(case.name, results.values_of(case), case.seed),
                "directed" if case.directed else "undirected",
                *(case.vertices, case.edges, case.objects),
                *(case.certificate.value, case.certificate.bound, name),
                recheck.digest_of(instance_text(store.instance(case.key))),
            ]


def _results(store: Store, names: dict[tuple[str, str, str], str]) -> Iterator[list[Any]]:
    """With the proofs' new names. The machine's name goes, as it may give an author away."""
    header = results.header_of(store.suite)
    certificate, host = header.index("certificate"), header.index("host")
    yield header
    for case in store.cases():
        for row in results.rows_of(case, store.suite):
            row[certificate], row[host] = names.get(results.case_cells(case)), None
            yield row


def _readme(certified: int, cases: int, example: str) -> bytes:
    template = Template(Path(__file__).with_name("supplement.md").read_text(encoding="utf-8"))
    text = template.substitute(
        certified=certified, cases=cases, example=example, version=__version__
    )
    return text.encode()


def _write(path: Path, content: bytes) -> str:
    """Returns the content's digest."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {path.parent}: {error.strerror}") from None
    with atomic_write(path) as file:
        file.write(content)
    return hashlib.sha256(content).hexdigest()

"""A campaign's SQLite file: every run ever finished, and the plan that says which are wanted."""

import json
import re
import sqlite3
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cached_property
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import Any
from uuid import uuid4

from optext_exact import exact_json
from optext_exact.campaigns.cases import Case, Listing
from optext_exact.campaigns.course import Step
from optext_exact.campaigns.inputs import FileRead
from optext_exact.campaigns.runs import Kind, Method, Outcome, Run, Status
from optext_exact.campaigns.schema import FORMAT, VERSION, reading_views, upgrade_script
from optext_exact.campaigns.sources import family_of
from optext_exact.errors import InputError
from optext_exact.instance.instance import Instance
from optext_exact.instance.numbers import Number
from optext_exact.io.instance_file import instance_from_document

FILE_NAME = "campaign.sqlite"

_BUSY_SECONDS = 60
_NEEDS_LOCKS = (
    "a campaign's folder needs file locking that works, and all its users on one host, which a "
    "network file system may not give; use a folder on a local disk, and copy it afterwards"
)

_STORED_AS_THEY_ARE = [
    *("seconds", "build_seconds", "peak_mb", "message", "environment"),
    *("work", "nodes", "variables", "constraints"),
]

# Two cases with the same content and seed share a run: the first of them stands for it.
_PENDING = """
FROM plan JOIN cases ON cases.id = case_id LEFT JOIN runs ON runs.key = run
WHERE (status IS NULL OR status = 'error')
AND plan.rowid = (SELECT min(rowid) FROM plan AS same WHERE same.run = plan.run)
"""


@dataclass(frozen=True)
class Planned:
    """A case as the planner hands it over."""

    case: Case
    document: str
    run_keys: list[tuple[Method, str]] = field(repr=False)


class Store:
    def __init__(self, connection: sqlite3.Connection) -> None:
        self._db = connection

    @property
    def suite(self) -> dict[str, Any]:
        """The keys of the suite that was last planned. Methods appear by name."""
        stored = json.loads(self._db.execute("SELECT suite FROM campaign").fetchone()[0])
        return {"repeats": 1, "work_limit": None, "params": {}, **stored}

    @cached_property
    def _listings(self) -> dict[Method, Listing]:
        suite = self.suite
        if "methods" not in suite:  # version 1, where a name was all there was to a method
            return {
                Method(kind, name): Listing(":" in name, 1, [f"--{kind}", name])
                for kind in (Kind.SOLVER, Kind.ALGORITHM)
                for name in suite[f"{kind}s"]
            }
        return {
            Method(Kind(each["kind"]), each["name"]): Listing(*itemgetter(*Listing._fields)(each))
            for each in suite["methods"]
        }

    def replace_plan(self, suite: dict[str, Any], plan: Iterable[Planned]) -> None:
        """All or nothing: a suite that turns out to be wrong leaves the last plan in place."""
        vars(self).pop("_listings", None)
        with self._db as db:
            db.execute("UPDATE campaign SET suite = ?", [exact_json.dumps(suite)])
            db.execute("DELETE FROM plan")
            db.execute("DELETE FROM cases")
            for number, planned in enumerate(plan):
                case = planned.case
                words = case.words and json.dumps(case.words)
                db.execute(
                    "INSERT OR IGNORE INTO instances VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                    [
                        *(case.key, case.vertices, case.edges, case.objects),
                        *(_text(case.bounds.get("U")), _text(case.bounds.get("T"))),
                        planned.document,
                        *(case.directed, json.dumps(case.rules), _text(case.ruled_bound)),
                    ],
                )
                db.execute(
                    "INSERT INTO cases VALUES (?, ?, ?, ?, ?, ?, ?)",
                    [number, case.name, case.valuation, case.seed, case.key, words, case.family],
                )
                db.executemany(
                    "INSERT INTO plan VALUES (?, ?, ?, ?, ?)",
                    [(number, m.kind, m.name, key, m.repeat) for m, key in planned.run_keys],
                )

    def has_from_version_1(self, run_key: str) -> bool:
        """Whether that run was finished before the upgrade, which leaves its `code` empty."""
        query = "SELECT 1 FROM runs WHERE key = ? AND code = '' AND status != 'error'"
        return self._db.execute(query, [run_key]).fetchone() is not None

    def counts(self) -> tuple[int, int]:
        """How many runs the plan has, and how many of them are missing or crashed."""
        total = self._db.execute("SELECT count(DISTINCT run) FROM plan").fetchone()[0]
        return total, self._db.execute(f"SELECT count(*) {_PENDING}").fetchone()[0]

    def statuses(self) -> Counter[Status]:
        """Of the plan's finished runs."""
        query = "SELECT status FROM runs WHERE key IN (SELECT run FROM plan)"
        return Counter(Status(status) for (status,) in self._db.execute(query))

    def always_skipped(self) -> list[tuple[str, str, str]]:
        """The kind and name of each method that took no case of the plan, with one reason."""
        query = """
            SELECT plan.kind, plan.method, min(message) FROM plan LEFT JOIN runs ON runs.key = run
            GROUP BY plan.kind, plan.method HAVING count(*) = sum(status = 'skipped')"""
        return [(kind, name, reason) for kind, name, reason in self._db.execute(query)]

    def pending(self) -> Iterator[sqlite3.Row]:
        """One query a run: a cursor left open would keep the write-ahead log from shrinking."""
        query = f"""
            SELECT plan.rowid, run, plan.kind, plan.method, repeat, cases.seed, cases.instance,
                (SELECT document FROM instances WHERE key = cases.instance) AS document
            {_PENDING} AND plan.rowid > ? ORDER BY plan.rowid LIMIT 1"""
        position = -1
        while rows := self._db.execute(query, [position]).fetchall():
            position = rows[0]["rowid"]
            yield rows[0]

    def save(self, run: Run, outcome: Outcome) -> None:
        row = [
            *(run.key, run.instance_key, run.seed, run.method.kind, run.method.name),
            *(outcome.status, _text(outcome.value), _text(outcome.bound)),
            *(outcome.seconds, outcome.build_seconds, outcome.peak_mb, outcome.message),
            *(exact_json.dumps(run.limits.record()), outcome.environment),
            *(datetime.now(UTC).isoformat(timespec="seconds"), outcome.allocation),
            code := run.method.code and run.method.code.digest,
            *(outcome.work, outcome.nodes, outcome.variables, outcome.constraints),
            _text(outcome.root_bound),
            None if outcome.course is None else exact_json.dumps(list(map(list, outcome.course))),
        ]
        with self._db as db:
            db.executemany(
                """INSERT INTO reads VALUES (?, ?, ?) ON CONFLICT (code, path)
                DO UPDATE SET digest = NULL WHERE excluded.digest IS NULL""",
                [(code, *read) for read in outcome.reads],
            )
            db.execute(f"INSERT OR REPLACE INTO runs VALUES ({', '.join('?' * len(row))})", row)

    def forget(self, run_keys: list[str]) -> None:
        with self._db as db:
            db.executemany("DELETE FROM runs WHERE key = ?", zip(run_keys, strict=True))

    def reads(self, code: str) -> list[FileRead]:
        """The input files behind the stored runs of a user's code."""
        query = "SELECT path, digest FROM reads WHERE code = ? AND digest IS NOT NULL"
        return [FileRead(*row) for row in self._db.execute(query, [code])]

    def forget_code(self, code: str) -> None:
        with self._db as db:
            db.execute("DELETE FROM runs WHERE code = ?", [code])
            db.execute("DELETE FROM reads WHERE code = ?", [code])

    def instance(self, key: str) -> Instance:
        query = "SELECT document FROM instances WHERE key = ?"
        (document,) = self._db.execute(query, [key]).fetchone()
        return instance_from_document(exact_json.loads(document))

    def cases(self, run_key: str | None = None) -> Iterator[Case]:
        """The plan's cases with their finished runs: all, or those that have the given run."""
        chosen = "WHERE case_id IN (SELECT case_id FROM plan WHERE run = ?)" if run_key else ""
        rows = self._db.execute(
            f"""SELECT case_id, name, valuation, cases.seed, cases.instance, vertices, edges,
                objects, U, T, plan.kind, plan.method, run, status, value, bound, seconds,
                build_seconds, peak_mb, message, environment, work, nodes, repeat, words, family,
                directed, rules, ruled_bound, variables, constraints, root_bound, course
            FROM plan JOIN cases ON cases.id = case_id
            JOIN instances ON instances.key = cases.instance LEFT JOIN runs ON runs.key = run
            {chosen} ORDER BY plan.rowid""",
            [run_key] if run_key else [],
        )
        for _, group in groupby(rows, itemgetter("case_id")):
            yield _case(list(group), self._listings)


def _case(rows: list[sqlite3.Row], listings: dict[Method, Listing]) -> Case:
    first = rows[0]
    return Case(
        **{name: first[name] for name in ("name", "valuation", "seed", "vertices", "edges")},
        objects=first["objects"],
        key=first["instance"],
        bounds={name: exact_json.loads(first[name]) for name in "UT" if first[name]},
        outcomes={
            Method(Kind(row["kind"]), row["method"], row["repeat"]): _outcome(row)
            for row in rows
            if row["status"]
        },
        proof=next((row["run"] for row in rows if row["kind"] == Kind.CERTIFICATE), None),
        words=json.loads(first["words"] or "null"),
        listings=listings,
        family=first["family"] or family_of(first["name"]),
        directed=bool(first["directed"]),
        rules=tuple(json.loads(first["rules"] or "[]")),
        ruled_bound=_number(first["ruled_bound"]),
    )


def _outcome(row: sqlite3.Row) -> Outcome:
    course = None
    if row["course"]:
        steps = exact_json.loads(row["course"])
        course = tuple(Step(float(seconds), value, bound) for seconds, value, bound in steps)
    return Outcome(
        Status(row["status"]),
        value=_number(row["value"]),
        bound=_number(row["bound"]),
        root_bound=_number(row["root_bound"]),
        course=course,
        **{name: row[name] for name in _STORED_AS_THEY_ARE},
    )


def _number(text: str | None) -> Number | None:
    return exact_json.loads(text) if text else None


def _text(number: Number | None) -> str | None:
    return None if number is None else exact_json.dumps(number)


@contextmanager
def reading(folder: Path) -> Iterator[Store]:
    """One consistent view, also while a campaign is writing."""
    path = folder / FILE_NAME
    nothing = InputError(f"{folder} holds no campaign; run optext bench SUITE --out {folder}")
    if not path.is_file():
        raise nothing
    with _connect(path, "read") as db:
        db.execute("BEGIN")
        version = _version(db, path)
        if not version or not db.execute("SELECT suite FROM campaign").fetchone()[0]:
            raise nothing
        for view in reading_views(version):
            db.execute(view)
        yield Store(db)


@contextmanager
def writing(folder: Path) -> Iterator[Store]:
    """The store, for one campaign at a time."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {folder}: {error.strerror}") from None
    path = folder / FILE_NAME
    with _only_campaign(folder), _connect(path, "write") as db:
        db.executescript(upgrade_script(_version(db, path)))
        # With the log, a commit waits for no disk and still survives a kill.
        db.executescript("PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL")
        try:
            yield Store(db)
        finally:
            with suppress(sqlite3.Error):  # back to one file, which opens in a read-only folder
                db.executescript("PRAGMA busy_timeout = 0; PRAGMA journal_mode = DELETE")


@contextmanager
def _only_campaign(folder: Path) -> Iterator[None]:
    """SQLite's own lock works on every system, and dies with the process that holds it."""
    with _connect(folder / ".lock", "write") as lock:
        try:
            lock.executescript(
                "PRAGMA busy_timeout = 0; PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE"
            )
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise
            raise InputError(f"another campaign is running in {folder}") from None
        yield


def _can_lock(folder: Path) -> bool:
    """Tried on a new file, which no one else can hold."""
    probe = folder / f".lock-{uuid4().hex}"
    try:
        with closing(sqlite3.connect(probe, timeout=0)) as db:
            db.executescript("PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE")
    except sqlite3.OperationalError as error:
        return error.sqlite_errorcode != sqlite3.SQLITE_BUSY
    finally:
        with suppress(OSError):
            probe.unlink()
    return True


@contextmanager
def _connect(path: Path, purpose: str) -> Iterator[sqlite3.Connection]:
    try:
        with closing(sqlite3.connect(path, timeout=0)) as db:
            try:
                db.execute("PRAGMA schema_version").fetchall()
            except sqlite3.OperationalError as error:
                # A lock that the file system refuses, with ENOLCK, reads as one that is held.
                if error.sqlite_errorcode == sqlite3.SQLITE_BUSY and not _can_lock(path.parent):
                    raise InputError(f"cannot lock {path}: {_NEEDS_LOCKS}") from None
            db.execute(f"PRAGMA busy_timeout = {_BUSY_SECONDS * 1000}")
            db.row_factory = sqlite3.Row
            yield db
    except sqlite3.Error as error:
        raise InputError(f"cannot {purpose} {path}: {error}{_advice(error)}") from None


def _advice(error: sqlite3.Error) -> str:
    name = getattr(error, "sqlite_errorname", "")
    if re.search("IOERR_.*LOCK|SHMOPEN|SHMMAP|PROTOCOL", name):
        return f"; {_NEEDS_LOCKS}"
    if re.search("FULL|IOERR", name):
        return "; finished runs are kept: make room and run the same command again"
    return ""


def _version(db: sqlite3.Connection, path: Path) -> int:
    """0 for an empty file. Anything but that or a campaign is refused."""
    tables = [name for (name,) in db.execute("SELECT name FROM sqlite_master")]
    if not tables:
        return 0
    header = db.execute("SELECT * FROM campaign").fetchone() if "campaign" in tables else None
    if not header or header[0] != FORMAT:
        raise InputError(f"{path} is not an {FORMAT} file")
    if header["version"] not in range(1, VERSION + 1):
        raise InputError(f"{path} has version {header['version']}; upgrade optext-exact to open it")
    return int(header["version"])

"""The tables of a campaign's store, and how to upgrade or read each earlier version."""

FORMAT, VERSION = "optext-campaign", 4

_PLAN = """
CREATE TABLE plan (
    case_id INTEGER REFERENCES cases, kind TEXT, method TEXT, run TEXT, repeat INTEGER DEFAULT 0,
    PRIMARY KEY (case_id, kind, method, repeat));
CREATE INDEX plan_by_run ON plan (run);
"""
_READS = "CREATE TABLE reads (code TEXT, path TEXT, digest TEXT, PRIMARY KEY (code, path));"

# Values and bounds are text: SQLite's numbers would round them.
_SCHEMA = f"""
BEGIN;
CREATE TABLE campaign (format TEXT, version INTEGER, suite TEXT);
INSERT INTO campaign VALUES ('{FORMAT}', {VERSION}, NULL);
CREATE TABLE instances (
    key TEXT PRIMARY KEY, vertices INTEGER, edges INTEGER, objects INTEGER, U TEXT, T TEXT,
    document TEXT, directed INTEGER, rules TEXT, ruled_bound TEXT);
CREATE TABLE runs (
    key TEXT PRIMARY KEY, instance TEXT REFERENCES instances, seed INTEGER, kind TEXT, method TEXT,
    status TEXT, value TEXT, bound TEXT, seconds REAL, build_seconds REAL, peak_mb REAL,
    message TEXT, limits TEXT, environment TEXT, finished TEXT, allocation TEXT, code TEXT,
    work INTEGER, nodes INTEGER, variables INTEGER, constraints INTEGER, root_bound TEXT,
    course TEXT);
CREATE TABLE cases (
    id INTEGER PRIMARY KEY, name TEXT, valuation TEXT, seed INTEGER,
    instance TEXT REFERENCES instances, words TEXT, family TEXT);
{_PLAN}
{_READS}
COMMIT;
"""

_FROM_VERSION_1 = f"""
BEGIN;
ALTER TABLE runs ADD code TEXT;
UPDATE runs SET code = '';
ALTER TABLE cases ADD words TEXT;
DROP INDEX plan_by_run;
ALTER TABLE plan RENAME TO old_plan;
{_PLAN}
INSERT INTO plan SELECT *, 0 FROM old_plan ORDER BY rowid;
DROP TABLE old_plan;
{_READS}
UPDATE campaign SET version = 2;
COMMIT;
"""
_FROM_VERSION_2 = """
BEGIN;
ALTER TABLE runs ADD work INTEGER;
ALTER TABLE runs ADD nodes INTEGER;
UPDATE campaign SET version = 3;
COMMIT;
"""
_FROM_VERSION_3 = """
BEGIN;
ALTER TABLE runs ADD variables INTEGER;
ALTER TABLE runs ADD constraints INTEGER;
ALTER TABLE runs ADD root_bound TEXT;
ALTER TABLE runs ADD course TEXT;
ALTER TABLE instances ADD directed INTEGER;
ALTER TABLE instances ADD rules TEXT;
ALTER TABLE instances ADD ruled_bound TEXT;
ALTER TABLE cases ADD family TEXT;
UPDATE campaign SET version = 4;
COMMIT;
"""
_UPGRADES = [_FROM_VERSION_1, _FROM_VERSION_2, _FROM_VERSION_3]

# A reader changes no file, so it sees an earlier version through views that add the later columns.
_ADDED_IN_VERSION = {
    "plan": {2: ["rowid AS rowid", "0 AS repeat"]},
    "cases": {2: ["NULL AS words"], 4: ["NULL AS family"]},
    "instances": {4: ["NULL AS directed", "NULL AS rules", "NULL AS ruled_bound"]},
    "runs": {
        3: ["NULL AS work", "NULL AS nodes"],
        4: ["NULL AS variables", "NULL AS constraints", "NULL AS root_bound", "NULL AS course"],
    },
}


def upgrade_script(version: int) -> str:
    """From that version to the present one. An empty file has version 0."""
    return "".join(_UPGRADES[version - 1 :]) if version else _SCHEMA


def reading_views(version: int) -> list[str]:
    """The statements that make a store of that version look like the present one."""
    views = []
    for table, added in _ADDED_IN_VERSION.items():
        lacking = [column for since in added if since > version for column in added[since]]
        if lacking:
            columns = ", ".join(["*", *lacking])
            views.append(f"CREATE TEMP VIEW {table} AS SELECT {columns} FROM main.{table}")
    return views

"""Every table and figure in its files and in one `report.html`, and the first in a notebook."""

from base64 import b64encode
from collections.abc import Callable, Iterable
from html import escape
from itertools import islice
from pathlib import Path

import jinja2

from optext_exact.campaigns.replay import param_words
from optext_exact.comparison.bounds import BOUNDS
from optext_exact.display import Strong, html_table
from optext_exact.drawing.charts import Chart
from optext_exact.errors import InputError
from optext_exact.io.atomic import atomic_write
from optext_exact.report import (
    algorithm_charts,
    algorithm_tables,
    bounds,
    contest,
    formulations,
    head_to_head,
    latex,
    pairs,
    solver_charts,
    tables,
)
from optext_exact.report.findings import Findings, read_findings
from optext_exact.report.formats import (
    Command,
    Missing,
    ReportTable,
    as_csv,
    as_markdown,
    cell_text,
    is_bold,
)

SECTIONS: dict[str, list[Callable[[Findings], Iterable[ReportTable | Chart]]]] = {
    "Head to head": [
        head_to_head.summary,
        head_to_head.by_family,
        head_to_head.by_instance,
        pairs.tables,
        algorithm_charts.comparisons,
        head_to_head.spreads,
        head_to_head.times,
    ],
    "Algorithms": [
        algorithm_tables.summaries,
        algorithm_charts.densities,
        algorithm_charts.ones,
        algorithm_charts.gaps,
        algorithm_tables.by_instance,
    ],
    "Bounds": [bounds.summary, bounds.against_u, bounds.against_time, bounds.by_instance],
    "Solvers": [
        formulations.table,
        formulations.gap_over_time,
        tables.solvers,
        solver_charts.comparisons,
        solver_charts.growth,
    ],
    "Open and failed runs": [tables.unproven, tables.failures],
    "Replay": [tables.worst_runs, tables.all_runs],
    "Set-up": [tables.machines],
}
_MOST_ROWS_ON_PAGE, _MOST_ROWS_FOLDED, _MOST_ROWS_IN_NOTEBOOK = 300, 10_000, 60


def contents(findings: Findings) -> dict[str, list[ReportTable | Chart]]:
    sections = {
        title: [item for maker in makers for item in maker(findings)]
        for title, makers in SECTIONS.items()
    }
    return {title: items for title, items in sections.items() if items}


def write_report(
    findings: Findings, folder: Path, progress: Callable[[int, int], None] = lambda *_: None
) -> Path:
    sections, pictures = contents(findings), {}
    items = [item for section in sections.values() for item in section]
    files: dict[str, bytes] = {}
    printed = []
    for done, item in enumerate(items):
        progress(done, len(items))
        if isinstance(item, Chart):
            rendered = item.render(["png", "pdf", "svg"], titled=False)
            pictures[item.name] = b64encode(rendered.pop("svg")).decode()
            files |= {f"figures/{item.name}.{format}": data for format, data in rendered.items()}
            printed.append((item.title, item.caption, f"figures/{item.name}.pdf"))
            continue
        files[f"tables/{item.name}.csv"] = as_csv(item)
        if item.for_print:
            files[f"tables/{item.name}.md"] = as_markdown(item).encode()
            files[f"tables/{item.name}.tex"] = latex.as_latex(item).encode()
            printed.append((item.title, item.caption, f"tables/{item.name}.tex"))
    files["preview.tex"] = latex.preview(findings.suite["name"], printed).encode()
    files["report.html"] = _page(findings, sections, pictures).encode(errors="backslashreplace")
    _replace_files(folder, files)
    return folder / "report.html"


def _opening(findings: Findings, items: list[ReportTable | Chart]) -> list[ReportTable | Chart]:
    """One table and one figure, on the kind of method that the campaign compares."""
    named = {item.name: item for item in items}
    on_algorithms = [["summary", "gap-distribution"]]
    on_bounds = [["bound-summary", "bound-time"]]
    on_solvers = [["formulations", "gap-over-time"], ["solvers", "cactus"]]
    has_own_bound = any(name not in BOUNDS for name in findings.suite["bounds"])
    if len(findings.algorithms) > 1:
        choices = on_algorithms + on_solvers
    elif len(findings.suite["solvers"]) > 1:
        choices = on_solvers
    elif has_own_bound:
        choices = on_bounds + on_algorithms + on_solvers
    else:
        choices = on_algorithms + on_solvers
    names = next((names for names in choices if names[0] in named), [])
    return [named[name] for name in names if name in named]


def _verdicts(findings: Findings) -> list[tuple[str, str]]:
    return [*pairs.verdicts(findings), *bounds.verdicts(findings)]


def _page(
    findings: Findings, sections: dict[str, list[ReportTable | Chart]], pictures: dict[str, str]
) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters["cell"] = cell_text
    environment.tests |= {
        "bold": is_bold,
        "command": lambda cell: isinstance(cell, Command),
        "missing": lambda cell: isinstance(cell, Missing),
    }
    opening = _opening(findings, [item for items in sections.values() for item in items])
    folded = {title: [i for i in items if i not in opening] for title, items in sections.items()}
    return environment.get_template("page.html").render(
        findings=findings,
        params=param_words(findings.suite.get("params")),
        verdicts=_verdicts(findings),
        level=contest.LEVEL,
        opening=opening,
        sections={title: items for title, items in folded.items() if items},
        pictures=pictures,
        most_rows={True: _MOST_ROWS_ON_PAGE, False: _MOST_ROWS_FOLDED},
    )


def _replace_files(folder: Path, files: dict[str, bytes]) -> None:
    """A stale table would mislead, so what only the last report wrote goes. Nothing else does."""
    listing = folder / ".report"
    try:
        for subfolder in (folder / "figures", folder / "tables"):
            subfolder.mkdir(parents=True, exist_ok=True)
            earlier = listing.read_text(encoding="utf-8").split() if listing.is_file() else []
            for path in subfolder.iterdir():
                name = f"{subfolder.name}/{path.name}"
                if name in earlier and name not in files:
                    path.unlink()
    except OSError as error:
        raise InputError(
            f"cannot write in {folder}: {error.strerror}; give another with --out"
        ) from None
    for name, data in {listing.name: "\n".join(files).encode(), **files}.items():
        with atomic_write(folder / name) as file:
            file.write(data)


def campaign_html(folder: Path) -> str:
    """What a notebook shows."""
    findings = read_findings(folder)
    lines = [findings.proofs, *filter(None, [findings.question]), *map(Strong, findings.warnings)]
    lines += map(" ".join, _verdicts(findings))
    shown = [*head_to_head.summary(findings), *islice(head_to_head.by_instance(findings), 1)]
    if len(findings.suite["solvers"]) > 1 or not shown:
        shown += tables.solvers(findings)
    shown += bounds.summary(findings)
    return html_table([line] for line in lines) + "".join(map(_in_notebook, shown))


def _in_notebook(table: ReportTable) -> str:
    rows = [
        [Strong(cell_text(cell)) if is_bold(cell) else cell_text(cell) for cell in row]
        for row in table.rows[:_MOST_ROWS_IN_NOTEBOOK]
    ]
    part = ""
    if len(rows) < len(table.rows):
        part = f" (the first {len(rows)} of {len(table.rows)} rows)"
    left = [column for column, numeric in enumerate(table.numeric) if not numeric]
    return f"<p>{escape(table.title)}{part}</p>{html_table(rows, header=table.header, left=left)}"

"""The manual's examples run as they are written, its links resolve, and its formulas are whole.

A page runs from top to bottom in a scratch folder with a copy of instances/:

- In a `console` block, each `$ ` line must exit with 0, or with N if it ends in `# exits N`. Any
  output shown must match, with `...` for any text. That is stdout, or stderr if stdout is empty.
- `pycon` blocks are doctests, and share their names.
- A block that opens with `# NAME.py` or `# NAME.toml` is written to that file. No other is run.
"""

import doctest
import os
import re
import shlex
import shutil
import subprocess
import sys
from urllib.parse import unquote

import pytest
from markdown_it import MarkdownIt

import optext_exact as ox
from optext_exact.algorithms.registry import ALGORITHMS, Algorithm
from optext_exact.instance.instance import problem_of
from optext_exact.io.formats.registry import FORMATS, Format
from tests.support import ROOT

PATTERNS = "*.md", "docs/**/*.md", "models/*.md", "instances/README.md", "benchmarks/README.md"
PAGES = [page for pattern in PATTERNS for page in sorted(ROOT.glob(pattern))]
BLOCK = re.compile(r"^(?P<indent> *)```(?P<kind>\w*)\n(?P<body>.*?)^ *```$", re.M | re.S)
COMMAND = re.compile(r"^\$ (?P<line>(?:.*\\\n)*.*)\n(?P<shown>(?:(?!\$ ).*\n)*)", re.M)
FORMULA = re.compile(r"\$\$[^$]+\$\$|\$[^$]+\$")

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda p: p.relative_to(ROOT).as_posix())


def blocks(page):
    """The kind, text and first line number (from 0) of each fenced block."""
    text = page.read_text(encoding="utf-8")
    for block in BLOCK.finditer(text):
        body = re.sub(f"(?m)^{block['indent']}", "", block["body"])
        yield block["kind"], body, text.count("\n", 0, block.start("body"))


def matches(shown, printed):
    shown, printed = (re.sub(r"(?m) +$", "", text).strip() + "\n" for text in (shown, printed))
    return doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS)


def run_console(body):
    python = shlex.quote(sys.executable)
    # -P, because the installed command does not have the current folder on its path either.
    prelude = f'optext() {{ {python} -P -m optext_exact "$@"; }}; python() {{ {python} "$@"; }}; '
    commands = COMMAND.findall(body)
    assert commands, f"a console block with no `$ ` line:\n{body}"
    for line, shown in commands:
        done = subprocess.run(
            ["sh", "-c", prelude + line],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            timeout=300,
            check=False,
        )
        terminal = done.stderr + done.stdout
        status = re.search(r"# exits (\d+)$", line)
        assert done.returncode == (int(status[1]) if status else 0), f"$ {line}\n{terminal}"
        assert "Traceback" not in done.stderr, f"$ {line}\n{terminal}"
        if shown.strip():
            assert matches(shown, done.stdout or done.stderr), (
                f"$ {line}\nThe page shows\n{shown}but it printed\n{terminal}"
            )


def run_doctest(body, names, page, line):
    test = doctest.DocTestParser().get_doctest(body, {}, page.name, str(page), line)
    assert test.examples, f"a pycon block with no `>>>` line:\n{body}"
    test.globs = names
    report = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS)
    assert not runner.run(test, out=report.append, clear_globs=False).failed, "".join(report)


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "instances", tmp_path / "instances")
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("OPTEXT_CACHE", str(tmp_path / "empty-cache"))
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setenv("PYTHONUTF8", "1")
    yield tmp_path
    for module in tmp_path.glob("*.py"):  # the next page may use the same name
        sys.modules.pop(module.stem, None)


needs_sh = pytest.mark.skipif(os.name != "posix", reason="the examples are for a POSIX shell")


@needs_sh
@each_page
@pytest.mark.slow
def test_the_examples_run(page, scratch):
    names = {"__name__": "__main__"}
    for kind, body, line in blocks(page):
        if kind == "console":
            run_console(body)
        elif kind == "pycon":
            if "from distributed" in body:
                pytest.importorskip("distributed", reason="the `dask` extra is not installed")
            run_doctest(body, names, page, line)
        elif name := re.match(r"# (\w+\.(?:py|toml))\n", body):
            (scratch / name[1]).write_text(body, encoding="utf-8")


def test_the_additions_of_the_architecture_page_work(scratch, monkeypatch):
    names = {}
    for _, body, _ in blocks(ROOT / "docs/architecture.md"):
        exec(body, names)
    hubs = Algorithm("hubs", lambda instance: names["hubs"](problem_of(instance)))
    monkeypatch.setitem(ALGORITHMS, "hubs", hubs)
    monkeypatch.setitem(FORMATS, "walks", Format(names["read_walks"], ()))
    (scratch / "star.walks").write_text("a hub b\nc hub\n")
    star = ox.load("star.walks", values=[5, 2, 1, 0])
    assert ox.compare(star, ["hubs"]).algorithms["hubs"].value == 3 + 4 + 5


def prose(page):
    return BLOCK.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    """As GitHub makes them from headings."""
    headings = re.findall(r"(?m)^#+ (.*)", prose(page))
    slugs = [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
    repeats = [slugs[:i].count(slug) for i, slug in enumerate(slugs)]
    return {f"{slug}-{n}" if n else slug for slug, n in zip(slugs, repeats, strict=True)}


def dead_links(page):
    for link in re.findall(r"\]\(([^)\s]+)\)", re.sub(r"`[^`]*`", "", prose(page))):
        if re.match(r"\w+:", link):
            continue
        path, _, anchor = unquote(link).partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            yield link


@each_page
def test_the_links_resolve(page):
    dead = list(dead_links(page))
    assert not dead, ", ".join(dead)


def damaged_formulas(text):
    """GitHub reads a page as Markdown before it looks for formulas, so they must survive that."""
    paragraphs = MarkdownIt("commonmark").enable("table").parse(text)
    pieces = [piece for paragraph in paragraphs for piece in paragraph.children or []]
    kept = "".join(piece.content for piece in pieces if piece.type == "text")
    kept = re.sub(r"\s", "", kept)
    for formula in FORMULA.findall(re.sub(r"`[^`]*`", "", text)):
        if re.sub(r"\s", "", formula) not in kept:
            yield formula


@each_page
def test_markdown_leaves_the_formulas_alone(page):
    assert list(damaged_formulas(prose(page))) == []


def test_a_damaged_formula_is_caught():
    assert list(damaged_formulas("$a_1 + b_{2}$, `$\\,$` and\n\n$$\n\\lbrace x_t\n$$\n")) == []
    for formula in r"$a \, b$", r"$\{a\}$", "$a*b*c$", "${a}_i + b_{j}$", "$$\na\n+ b\n$$":
        assert list(damaged_formulas(formula)) == [formula]


def test_a_wrong_page_is_caught(scratch):
    page = scratch / "page.md"
    page.write_text("# A `b`, c\n[1](#a-b-c) [2](#d) [3](absent.md) [4](instances/README.md)\n")
    assert list(dead_links(page)) == ["#d", "absent.md"]
    with pytest.raises(AssertionError):
        run_doctest(">>> 1 + 1\n3\n", {}, page, 0)


@needs_sh
def test_a_wrong_console_block_is_caught(scratch):
    run_console("$ echo one two\none ...\n$ false  # exits 1\n")
    for wrong in "$ false\n", "$ true  # exits 1\n", "$ echo one\ntwo\n":
        with pytest.raises(AssertionError):
            run_console(wrong)

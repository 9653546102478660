"""The shape of the package: one meaning for a class name, and no modules that need each other."""

import ast
from collections import defaultdict
from graphlib import TopologicalSorter

from tests.support import ROOT

MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): ast.parse(
        path.read_bytes()
    )
    for path in (ROOT / "optext_exact").rglob("*.py")
}


def test_no_class_name_is_used_twice():
    homes = defaultdict(list)
    for name, tree in MODULES.items():
        for node in ast.walk(tree):
            if isinstance(node, ast.ClassDef):
                homes[node.name.lstrip("_")].append(name)
    assert "Instance" in homes
    assert {name: where for name, where in homes.items() if len(where) > 1} == {}


def imports(tree):
    """Those inside functions and under `TYPE_CHECKING` too."""
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            names = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (name if name in MODULES else node.module for name in names)


def test_no_modules_import_each_other():
    needs = {name: MODULES.keys() & imports(tree) for name, tree in MODULES.items()}
    order = list(TopologicalSorter(needs).static_order())  # a cycle raises, and is named
    assert order.index("optext_exact.errors") < order.index("optext_exact.cli.app")


def test_only_the_ledger_writes_its_fields():
    writers = {
        name
        for name, tree in MODULES.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.Attribute)
        and isinstance(node.ctx, ast.Store)
        and "ledger" in ast.unparse(node.value)
    }
    assert writers == set()

"""The text that names a method: `NAME=MODULE:FUNCTION(key=1)`. Nothing in it is ever evaluated."""

import ast
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from optext_exact.errors import InputError

_CALL = re.compile(r":\s*(?P<function>[^\W\d][\w.]*)\s*(?P<arguments>\(.*)?$", re.DOTALL)


@dataclass(frozen=True)
class Reference:
    name: str
    """What tables call it: the name given, or else the whole text."""
    target: str
    """The text without the name."""
    module: str = ""
    """Empty for a built-in method, whose own name is then `target`."""
    function: str = ""
    arguments: tuple[Any, ...] = ()
    keywords: dict[str, Any] = field(default_factory=dict)


def parse_reference(text: str) -> Reference:
    """
    >>> reference = parse_reference("a=0.5=heur:grasp(alpha=0.5)")
    >>> reference.name, reference.module, reference.function, reference.keywords
    ('a=0.5', 'heur', 'grasp', {'alpha': 0.5})
    """
    text = text.strip()
    call = _CALL.search(text)
    head = text[: call.start()] if call else text
    name, equals, module = (part.strip() for part in head.rpartition("="))
    if call and head.endswith(".py") and Path(head).is_file():  # as in alpha=0.5/heur.py
        name, equals, module = "", "", head
    if equals and not (name and module):
        raise InputError(f"cannot read {text!r}: write NAME=MODULE:FUNCTION, or leave out the =")
    if not call:
        return Reference(name or text, module)
    if not module:
        raise InputError(f"cannot read {text!r}: the module is missing, as in MODULE:FUNCTION")
    target = module + text[call.start() :]
    literals = _literals(call["arguments"] or "()", text)
    return Reference(name or text, target, module, call["function"], *literals)


def _literals(arguments: str, text: str) -> tuple[tuple[Any, ...], dict[str, Any]]:
    try:
        call = ast.parse(f"f{arguments}", mode="eval").body
    except (SyntaxError, ValueError, RecursionError):
        call = None
    if not (isinstance(call, ast.Call) and isinstance(call.func, ast.Name)):
        raise InputError(f"cannot read the arguments of {text!r}: write FUNCTION(key=1, other='a')")
    keywords = {each.arg: _literal(each.value, text) for each in call.keywords if each.arg}
    if len(keywords) < len(call.keywords):
        raise InputError(f"in {text!r}, give each argument once, as key=value")
    return tuple(_literal(node, text) for node in call.args), keywords


def _literal(node: ast.expr, text: str) -> Any:
    try:
        return ast.literal_eval(node)
    except (ValueError, TypeError, RecursionError):
        raise InputError(
            f"in {text!r}, {ast.unparse(node)} is not a literal: give a number, text in quotes, "
            "True, False, None, or a list or dict of those"
        ) from None


def split_references(text: str) -> Iterator[str]:
    """At each comma outside brackets.

    >>> list(split_references("greedy, heur:f(a=1, b='),')"))
    ['greedy', "heur:f(a=1, b='),')"]
    """
    depth = start = 0
    position = 0
    while token := (_INSIDE if depth else _OUTSIDE).search(text, position):
        position = token.end()
        depth += {"(": 1, ")": -1}.get(token[0], 0)
        if token[0] == ",":
            yield text[start : token.start()].strip()
            start = position
    yield text[start:].strip()


_OUTSIDE = re.compile(r"[(,]")
_INSIDE = re.compile(r"""[()]|'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*["]""")

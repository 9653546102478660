"""The text that names a method: `NAME=MODULE:FUNCTION(key=1)`. Nothing in it is ever evaluated."""

import ast
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from optext_exact.errors import InputError

_CALL = re.compile(r":\s*(?P<function>[^\W\d][\w.]*)\s*(?P<arguments>\(.*)?$", re.DOTALL)
_BUILT_IN_CALL = re.compile(
    r"(?:(?P<name>.*\S)\s*=\s*)?(?P<method>[^\W\d][\w-]*)\s*(?P<arguments>\(.*\))", re.DOTALL
)
_OUTSIDE = re.compile(r"[(,]")
_INSIDE = re.compile(r"""[()]|'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*["]""")


class Named(NamedTuple):
    """An item of `{"NAME": function}`."""

    name: str
    wanted: str | Callable[..., Any]


@dataclass(frozen=True)
class Reference:
    name: str
    """What tables call it: the name given, or else the whole text."""
    target: str
    """The text without the name."""
    module: str = ""
    """Empty for a built-in method."""
    function: str = ""
    arguments: tuple[Any, ...] = ()
    keywords: dict[str, Any] = field(default_factory=dict)

    @property
    def built_in(self) -> str:
        """A built-in method's own name, without its arguments. Empty for `MODULE:FUNCTION`."""
        return "" if self.module else self.target.partition("(")[0]


@dataclass(frozen=True)
class Located:
    """A reference whose code has been found, and need not be looked for again."""

    reference: Reference


Wanted = str | Callable[..., Any] | Named | Located
"""A function, or text such as `greedy` or `NAME=MODULE:FUNCTION(key=1)`."""
Several = Wanted | Iterable[Wanted] | Mapping[str, Wanted]


def listed(several: Several) -> list[Wanted]:
    if isinstance(several, Mapping):
        return [Named(name, wanted) for name, wanted in several.items()]  # type: ignore[arg-type]
    if isinstance(several, str | Named) or not isinstance(several, Iterable):
        return [several]
    return list(several)


def function_of(wanted: Wanted) -> Callable[..., Any] | None:
    inner = wanted.wanted if isinstance(wanted, Named) else wanted
    return inner if callable(inner) else None


def reference_of(wanted: Wanted, kind: str) -> Reference:
    if isinstance(wanted, Located):
        return wanted.reference
    if isinstance(wanted, Named):
        if not (isinstance(wanted.name, str) and wanted.name.strip()):
            raise InputError(f"the name of each {kind} must be text, not {wanted.name!r}")
        return replace(reference_of(wanted.wanted, kind), name=wanted.name)
    if callable(wanted):
        name = str(getattr(wanted, "__name__", type(wanted).__name__))
        return Reference(name, name)
    if not isinstance(wanted, str):
        raise InputError(f"each {kind} must be a name or a function, not {type(wanted).__name__}")
    if kind == "solver" and (with_arguments := _built_in_with_arguments(wanted.strip())):
        return with_arguments
    return parse_reference(wanted)


def is_users(wanted: Wanted, kind: str) -> bool:
    """Whether this is a function or `MODULE:FUNCTION`, rather than the name of one of ours."""
    return bool(reference_of(wanted, kind).module) or function_of(wanted) is not None


def names_a_function(text: str) -> bool:
    """Whether the text has the form `MODULE:FUNCTION`, whether or not there is such a function."""
    call = _CALL.search(text.strip())
    return call is not None and call.start() > 0


def parse_reference(text: str) -> Reference:
    """The last `=` before the module ends the name.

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
    if not call and text.endswith(")"):
        raise InputError(f"cannot read {text!r}: only MODULE:FUNCTION takes arguments, or a solver")
    if not call:
        return Reference(name or text, module)
    if not module:
        raise InputError(f"cannot read {text!r}: the module is missing, as in MODULE:FUNCTION")
    target = module + text[call.start() :]
    literals = _literals(call["arguments"] or "()", text)
    return Reference(name or text, target, module, call["function"], *literals)


def _built_in_with_arguments(text: str) -> Reference | None:
    """Its target has one spelling, so that spaces or the arguments' order repeat no stored run.

    >>> reference = _built_in_with_arguments("cbc = milp-levels(start=False, engine='CBC')")
    >>> reference.name, reference.target
    ('cbc', "milp-levels(engine='CBC', start=False)")
    """
    call = _BUILT_IN_CALL.fullmatch(text)
    if not call or _CALL.search(text):
        return None
    arguments, keywords = _literals(call["arguments"], text)
    if arguments:
        raise InputError(f"in {text!r}, give each argument by name, as in search(groups=False)")
    spelled = ", ".join(f"{key}={value!r}" for key, value in sorted(keywords.items()))
    target = f"{call['method']}({spelled})" if keywords else call["method"]
    return Reference(call["name"] or text, target, keywords=keywords)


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
    depth = start = position = 0
    while token := (_INSIDE if depth else _OUTSIDE).search(text, position):
        position = token.end()
        depth += {"(": 1, ")": -1}.get(token[0], 0)
        if token[0] == ",":
            yield text[start : token.start()].strip()
            start = position
    yield text[start:].strip()

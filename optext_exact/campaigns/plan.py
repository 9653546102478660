"""From a suite to its runs, each with a key that changes whenever its content does."""

import hashlib
import re
import time
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import chdir
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

from optext_exact import exact_json
from optext_exact.algorithms.registry import find_algorithm
from optext_exact.campaigns.cases import Case, Listing
from optext_exact.campaigns.replay import Folders, method_words, option_words, source_words
from optext_exact.campaigns.runs import Kind, Limits, Method, seed_of_repeat
from optext_exact.campaigns.sources import Source, family_of, sources_of
from optext_exact.campaigns.store import Planned
from optext_exact.campaigns.suite import Suite
from optext_exact.errors import InputError, SolverError
from optext_exact.instance.instance import (
    Instance,
    any_problem_of,
    in_units,
    paper_bounds,
    problem_of,
    refuse_rules,
    summary,
)
from optext_exact.instance.rules import Rules
from optext_exact.io.instance_file import instance_document, json_label
from optext_exact.io.load import Loaded, load_many
from optext_exact.problem.core import externality
from optext_exact.rules.either import first_bound
from optext_exact.solvers.users import LOAD_SECONDS
from optext_exact.user_code.functions import UserCode, find_code
from optext_exact.user_code.references import Wanted, is_users, reference_of
from optext_exact.workers.parent import reusing_workers, run_isolated
from optext_exact.workers.protocol import Send


def methods_of(suite: Suite) -> list[Method]:
    """What runs on each case. A name that is wrong is refused here, before any run."""
    folders = Folders(suite.folder or Path.cwd(), Path.cwd()).of_modules
    wanted = [
        *((Kind.SOLVER, each) for each in suite.solvers),
        *((Kind.ALGORITHM, each) for each in suite.algorithms),
        *((Kind.BOUND, each) for each in suite.bounds),
    ]
    methods = [_method(kind, each, folders) for kind, each in wanted]
    for method, count in Counter(methods).items():
        if count > 1:
            raise InputError(
                f"{count} {method.kind}s are called {method.name!r}; give each its own name, "
                "as in NAME=MODULE:FUNCTION or {'NAME': function}"
            )
    if suite.repeats > 1 and not any(map(_is_repeated, methods)):
        raise InputError("repeats is for your own algorithms: the built-in ones draw nothing")
    with reusing_workers():
        for method in methods:
            if method.code:
                _check_loads(method.code)
    if suite.certify:
        methods.append(Method(Kind.CERTIFICATE, "auto", target="auto"))
    return [
        replace(method, repeat=repeat)
        for method in methods
        for repeat in range(suite.repeats if _is_repeated(method) else 1)
        if method.code or method.target not in ("U", "T")
    ]


def _method(kind: Kind, wanted: Wanted, folders: list[Path]) -> Method:
    with chdir(folders[0]):
        reference = reference_of(wanted, kind)
        code = find_code(wanted, kind, folders) if is_users(wanted, kind) else None
    if kind == Kind.ALGORITHM and not code:
        find_algorithm(wanted)
    return Method(kind, reference.name, target=reference.target, code=code and code.portable())


def _is_repeated(method: Method) -> bool:
    return method.kind == Kind.ALGORITHM and method.code is not None


def _check_loads(code: UserCode) -> None:
    """In a worker, because an import can hang or crash."""
    deadline = time.monotonic() + LOAD_SECONDS
    try:
        if not run_isolated(partial(_load, code), print, lambda: time.monotonic() > deadline):
            raise InputError(f"cannot load {code}: its import took over {LOAD_SECONDS:g} s")
    except SolverError as error:
        raise InputError(f"cannot load {code}: {error}") from error.__cause__


def _load(code: UserCode, _send: Send) -> None:
    code.load()


def suite_record(suite: Suite, methods: list[Method], folders: Folders) -> dict[str, Any]:
    """The suite as the store keeps it: JSON, with each method by name."""
    settings = suite.limits.settings
    repeats = Counter(Method(method.kind, method.name) for method in methods)
    return {
        **vars(suite),
        "folder": None,
        **{key: "a table" for key, rule in suite.rules.items() if isinstance(rule, Mapping)},
        "instances": list(map(_name_of, suite.instances)),
        "solvers": [method.name for method in repeats if method.kind == Kind.SOLVER],
        "algorithms": [method.name for method in repeats if method.kind == Kind.ALGORITHM],
        "bounds": [reference_of(each, "bound").name for each in suite.bounds],
        "methods": [
            {"kind": m.kind, "name": m.name, "target": m.target}
            | Listing(bool(m.code), repeats[m], method_words(m, settings, folders))._asdict()
            for m in methods
            if not m.repeat
        ],
    }


def _name_of(entry: Wanted | Instance) -> str:
    if isinstance(entry, str):
        return entry
    return entry.name if isinstance(entry, Instance) else reference_of(entry, "generator").name


@dataclass
class Planner:
    """Gives the suite's cases, one in memory at a time. Paths count from the current folder."""

    suite: Suite
    methods: list[Method]
    folders: Folders
    note: Callable[[str], None]
    is_kept: Callable[[str], bool]
    """Tells the keys of stored runs that stand although they ignored recorded choices."""
    _source_of_name: dict[str, str] = field(default_factory=dict)
    _told: set[str] = field(default_factory=set)

    def plan(self) -> Iterator[Planned]:
        entries = self.suite.instances
        named = [entry for entry in entries if not isinstance(entry, Instance)]
        with reusing_workers():  # for the user's generators
            for source in sources_of(named, self.folders):
                yield from self._from_source(source)
        for number, entry in enumerate(entries, start=1):
            if isinstance(entry, Instance):
                yield from self._from_memory(entry, number)

    def _from_source(self, source: Source) -> Iterator[Planned]:
        suite = self.suite
        valuations: dict[str, dict[str, Any]] = {
            **{values: {"values": values} for values in suite.values},
            **{f"ones:{k}": {"ones": k} for k in suite.ones},
        } or {"": {}}
        rules = Rules(**suite.rules) if suite.rules else None
        for (valuation, chosen), seed in product(valuations.items(), suite.seeds):
            loadable = source.loadable(seed, self.folders)
            for loaded in load_many([loadable], seed=seed, rules=rules, **chosen, **suite.reading):
                name = loaded.instance.name
                family = source.family or family_of(name)
                words = self._replay_words(source, name, chosen | suite.reading | suite.rules)
                if self._source_of_name.setdefault(name, source.word) != source.word:
                    name = f"{name} [{source.word}]"
                self._tell_repairs(loaded.instance, source, valuation)
                yield self._planned(loaded, name, family, valuation, seed, words)

    def _from_memory(self, instance: Instance, number: int) -> Iterator[Planned]:
        suite, name = self.suite, instance.name
        if suite.values or suite.ones:
            raise InputError(f"{name} has its values; leave out values and ones")
        if unusable := [*suite.rules, *suite.reading.keys() - {"format"}]:
            raise InputError(
                f"{unusable[0]} cannot apply to the Instance {name}, which is complete; "
                "give that to Instance or load instead"
            )
        if self._source_of_name.setdefault(name, str(number)) != str(number):
            name = f"{name} [{number}]"
        for seed in suite.seeds:
            yield self._planned(Loaded(instance), name, family_of(instance.name), "", seed, None)

    def _replay_words(
        self, source: Source, name: str, options: Mapping[str, Any]
    ) -> list[str] | None:
        """What chooses the instance in a command, but for the seed."""
        words = source_words(source.word, source.generator, self.folders)
        flags = option_words(options, self.folders)
        if words is None or flags is None:
            return None
        if source.word != name and re.search(r"#\d+$", name):
            words += ["--only", name]
        return words + flags

    def _tell_repairs(self, instance: Instance, source: Source, valuation: str) -> None:
        """The notes on drawn values would repeat what the suite says, once for each seed."""
        for repair in instance.repairs:
            is_on_values = repair.startswith(f"{valuation}: ")
            line = repair if is_on_values else f"{source.word}: {repair}"
            if line not in self._told:
                self.note(line)
                self._told.add(line)

    def _planned(
        self,
        loaded: Loaded,
        name: str,
        family: str,
        valuation: str,
        seed: int,
        words: list[str] | None,
    ) -> Planned:
        instance, limits = loaded.instance, self.suite.limits
        if self.suite.certify:
            refuse_rules(instance, "certify")
        # The document holds the direction and the rules, so they are part of every key.
        document = instance_document(instance)
        key = plain_key = _digest({**document, "name": None})
        # Recorded choices enter the keys of just those runs whose value they change.
        swayed = [method for method in self.methods if _is_swayed(method, loaded)]
        if kept := [m for m in swayed if self.is_kept(_run_key(plain_key, seed, m, limits))]:
            # A command would replay the choices, and so give another value.
            swayed, words = [method for method in swayed if method not in kept], None
        if swayed:
            document["choices"] = _stored_choices(loaded.choices or {})
            key = _digest({**document, "name": None})
        size, problem = summary(instance), any_problem_of(instance)
        case = Case(
            *(name, valuation, seed, key, size["vertices"], size["edges"], size["objects"]),
            bounds=paper_bounds(instance),
            words=words,
            family=family,
            directed=instance.directed,
            rules=tuple(size.get("rules", ())),
            ruled_bound=in_units(instance, first_bound(problem)) if instance.rules else None,
        )
        run_keys = [
            (method, _run_key(key if method in swayed else plain_key, seed, method, limits))
            for method in self.methods
        ]
        return Planned(case, exact_json.dumps(document), run_keys)


def _is_swayed(method: Method, loaded: Loaded) -> bool:
    if loaded.choices is None or method.kind != Kind.ALGORITHM or method.code:
        return False
    algorithm = find_algorithm(method.target)
    if not algorithm.replay or loaded.instance.directed or loaded.instance.rules:
        return False
    problem = problem_of(loaded.instance)
    replayed = externality(problem, algorithm.replay(loaded.instance, loaded.choices))
    return replayed != externality(problem, algorithm.place(loaded.instance))


def _stored_choices(choices: dict[str, Any]) -> dict[str, Any]:
    """With the labels as the stored instance spells them."""
    matching = [list(map(json_label, pair)) for pair in choices["matching"]]
    return {"matching": matching, "ones": list(map(json_label, choices["ones"]))}


def _run_key(instance_key: str, seed: int, method: Method, limits: Limits) -> str:
    """Without the method's name, so that a new name repeats no run."""
    what = method.kind, method.target, method.code and method.code.digest
    within = limits.of(method).record().values()
    return _digest([instance_key, seed_of_repeat(seed, method.repeat), *what, *within])


def _digest(content: object) -> str:
    return hashlib.sha256(exact_json.dumps(content).encode()).hexdigest()[:24]

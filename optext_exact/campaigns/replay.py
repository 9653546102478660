"""The `optext compare` command that repeats a run, from the folder where the campaign ran."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

from optext_exact.campaigns.runs import Kind, Limits, Method, seed_of_repeat
from optext_exact.campaigns.shell import command_line, with_search_path
from optext_exact.ledger.settings import DEFAULT_TIME_LIMIT
from optext_exact.user_code.modules import Snapshot
from optext_exact.user_code.references import split_references


@dataclass(frozen=True)
class Places:
    """A suite's paths count from its own folder, and a command's from the current one."""

    suite: Path
    current: Path

    def path(self, word: str) -> str:
        """Any word that names no file, such as a generator, stays as it is."""
        if not os.path.isfile(self.suite / word):  # noqa: PTH113 (a list of values may be too long)
            return word
        return self.shortest(self.suite / word)

    def shortest(self, path: Path) -> str:
        text = str(path.relative_to(self.current) if path.is_relative_to(self.current) else path)
        return f"./{text}" if text.startswith("-") else text


def case_words(
    source: str, name: str, valuation: dict[str, str | int], format: str | None, places: Places
) -> list[str]:
    """What chooses the instance, but for the seed."""
    words = [places.path(source)]
    if source != name and re.search(r"#\d+$", name):
        words += ["--only", name]
    for key, value in valuation.items():
        words += [f"--{key}", places.path(value) if isinstance(value, str) else str(value)]
    return words + (["--format", format] if format else [])


def method_words(method: Method, limits: Limits, places: Places) -> list[str] | None:
    """None where no text names the method. A first word that is no flag is for the environment."""
    words, target, code = [], method.target or method.name, method.code
    if method.kind == Kind.CERTIFICATE or (code and not isinstance(code.source, Snapshot)):
        return None
    if code and isinstance(snapshot := code.source, Snapshot) and snapshot.paths:
        files = {name: Path(path) for name, path in snapshot.paths.items()}
        entry, elsewhere = files[snapshot.module], places.suite != places.current
        beside = [entry.parent] if snapshot.by_path or entry.parent == places.suite else []
        if snapshot.by_path or (beside and elsewhere):
            target = places.shortest(entry) + target[len(code.reference.module) :]
        found = (file for file in files.values() if not any(map(file.is_relative_to, beside)))
        if elsewhere and any(file.is_relative_to(places.suite) for file in found):
            words.append(f"PYTHONPATH={places.shortest(places.suite)}")
    text = f"{method.name}={target}"
    if method.name == target or list(split_references(text)) != [text]:
        text = target
    words += [f"--{method.kind}", text] if code or method.kind != Kind.BOUND else ["--level-bound"]
    if limits.time_limit != DEFAULT_TIME_LIMIT:
        words += ["--time-limit", f"{limits.time_limit:g}"]
    if method.kind == Kind.SOLVER:
        words += ["--threads", str(limits.threads)]
        words += ["--engine", limits.engine] * (limits.engine != "HiGHS")
    if method.is_search:
        if limits.work_limit:
            words += ["--work-limit", str(limits.work_limit).removesuffix(".0")]
        for param in param_words(limits.params):
            words += ["--param", param]
    return words


def param_words(params: dict[str, int | bool] | None) -> list[str]:
    """Each as `--param` takes it."""
    return [
        f"{name}={('on' if value else 'off') if isinstance(value, bool) else value}"
        for name, value in (params or {}).items()
    ]


def command(case: list[str], method: list[str], seed: int, repeat: int) -> str:
    seeds = ["--seed", str(seed)]
    if repeat:
        seeds += ["--algorithm-seed", str(seed_of_repeat(seed, repeat))]
    if method[0].startswith("--"):
        return command_line(["optext", "compare", *case, *seeds, *method])
    variable, _, folder = method[0].partition("=")
    return with_search_path(variable, folder, command(case, method[1:], seed, repeat))

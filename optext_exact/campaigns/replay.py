"""The `optext compare` command that repeats a run, from the folder where the campaign ran."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from math import inf
from pathlib import Path
from typing import Any, NamedTuple

from optext_exact.campaigns.runs import Kind, Method, seed_of_repeat
from optext_exact.ledger.settings import DEFAULT_TIME_LIMIT, Settings
from optext_exact.shell import command_line, with_search_path
from optext_exact.user_code.functions import UserCode
from optext_exact.user_code.modules import Snapshot
from optext_exact.user_code.references import split_references

_SEARCH_PATH = "PYTHONPATH"


@dataclass(frozen=True)
class Folders:
    """A suite's paths count from its own folder, and a command's from the current one."""

    suite: Path
    current: Path

    @property
    def of_modules(self) -> list[Path]:
        """Where the user's modules are looked for."""
        return list(dict.fromkeys([self.suite, self.current]))

    def path(self, word: str) -> str:
        """Any word that names no file, such as a generator, stays as it is."""
        if not os.path.isfile(self.suite / word):  # noqa: PTH113 (a list of values may be too long)
            return word
        return self.shortest(self.suite / word)

    def shortest(self, path: Path) -> str:
        text = str(path.relative_to(self.current) if path.is_relative_to(self.current) else path)
        return f"./{text}" if text.startswith("-") else text


def source_words(word: str, generator: UserCode | None, folders: Folders) -> list[str] | None:
    """What names a file or a generator. `None` where no text does."""
    if not generator:
        return [folders.path(word)]
    if not (found := _code_text(generator, folders)):
        return None
    return [*found.environment, _named(word, found.target)]


def option_words(options: Mapping[str, Any], folders: Folders) -> list[str] | None:
    """The flags for a suite's keys. `None` if a rule is a table, for which a flag needs a file."""
    words = []
    for key, value in options.items():
        if isinstance(value, Mapping):
            return None
        if value is True:
            words.append(f"--{key}")
        elif isinstance(value, list):
            words += [f"--{key}", ",".join(map(str, value))]
        elif key in ("format", "externality") or not isinstance(value, str):
            words += [f"--{key}", str(value)]
        else:
            words += [f"--{key}", folders.path(value)]
    return words


def method_words(method: Method, settings: Settings, folders: Folders) -> list[str] | None:
    """None where no text names the method. A first word that is no flag is for the environment."""
    if method.kind == Kind.CERTIFICATE:
        return None
    found = _code_text(method.code, folders) if method.code else _CodeWords([], method.target)
    if not found:
        return None
    words = list(found.environment)
    if method.kind == Kind.BOUND and not method.code:
        words.append("--level-bound")
    else:
        words += [f"--{method.kind}", _named(method.name, found.target)]
    if settings.time_limit != DEFAULT_TIME_LIMIT:
        words += ["--time-limit", f"{settings.time_limit:g}"]
    if method.kind == Kind.SOLVER:
        words += ["--threads", str(settings.threads)]
        if settings.engine != "HiGHS":
            words += ["--engine", settings.engine]
    if method.is_search:
        if settings.work_limit < inf:
            words += ["--work-limit", str(settings.work_limit).removesuffix(".0")]
        for param in param_words(settings.switches.changed()):
            words += ["--param", param]
    return words


class _CodeWords(NamedTuple):
    environment: list[str]
    """What a command needs to find the code, if anything."""
    target: str


def _code_text(code: UserCode, folders: Folders) -> _CodeWords | None:
    """`MODULE:FUNCTION` as the current folder sees it. `None` for a function in memory."""
    snapshot, target = code.source, code.reference.target
    if not isinstance(snapshot, Snapshot):
        return None
    if not snapshot.paths:  # an installed module
        return _CodeWords([], target)
    files = {name: Path(path) for name, path in snapshot.paths.items()}
    entry, elsewhere = files[snapshot.module], folders.suite != folders.current
    beside = [entry.parent] if snapshot.by_path or entry.parent == folders.suite else []
    if snapshot.by_path or (beside and elsewhere):
        target = folders.shortest(entry) + target[len(code.reference.module) :]
    found = (file for file in files.values() if not any(map(file.is_relative_to, beside)))
    if elsewhere and any(file.is_relative_to(folders.suite) for file in found):
        return _CodeWords([f"{_SEARCH_PATH}={folders.shortest(folders.suite)}"], target)
    return _CodeWords([], target)


def _named(name: str, target: str) -> str:
    """Without the name where that adds nothing, or where a command would split it."""
    text = f"{name}={target}"
    return target if name == target or list(split_references(text)) != [text] else text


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
    settings = [words[0] for words in (case, method) if words[0].startswith(f"{_SEARCH_PATH}=")]
    words = [word for word in (*case, *seeds, *method) if word not in settings]
    line = command_line(["optext", "compare", *words])
    if not settings:
        return line
    return with_search_path(_SEARCH_PATH, settings[0].partition("=")[2], line)

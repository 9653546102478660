"""A suite's `instances`: files, patterns, catalogue names and generators, each with its family."""

import glob
import os
import pickle
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from optext_exact.campaigns.replay import Folders
from optext_exact.errors import AlgorithmError, InputError, one_line
from optext_exact.generators.recipes import RECIPES
from optext_exact.io.catalogue import BUILT_IN, find_entry
from optext_exact.user_code.functions import GENERATOR, UserCode, find_code
from optext_exact.user_code.generators import is_generator, run_generator
from optext_exact.user_code.references import Named, Wanted, names_a_function
from optext_exact.workers.parent import run_isolated
from optext_exact.workers.protocol import Send


@dataclass(frozen=True)
class Source:
    word: str
    """What names it to `load`, or the name of a user's generator."""
    family: str | None = None
    """`None` where the name of each instance tells."""
    generator: UserCode | None = None

    def loadable(self, seed: int, folders: Folders) -> str | Named:
        """What `load` takes for this seed."""
        if not self.generator:
            return self.word
        made = _generate_in_worker(self.generator, seed, folders.current)
        return Named(self.word, lambda: made)


def family_of(name: str) -> str:
    """The generator, or the file of several graphs, that an instance's name points to.

    >>> [family_of(name) for name in ["grid:3x4", "mine:ba(n=9)", "all.g6#2", "karate"]]
    ['grid', 'mine:ba', 'all.g6', 'karate']
    """
    if _is_recipe(name):
        return name.lower().partition(":")[0]
    if names_a_function(name):
        return name.partition("(")[0].strip()
    file, mark, number = name.rpartition("#")
    return file if mark and number.isdecimal() else name


def sources_of(entries: list[Wanted], folders: Folders) -> list[Source]:
    """With every pattern expanded, and no file twice. Paths count from the current folder."""
    found: dict[object, Source] = {}
    for entry in entries:
        for source in _expanded(entry, folders):
            identity = id(source) if source.generator else Path(source.word)
            found.setdefault(identity, source)
    sources = list(found.values())
    words = [each.word for each in sources if not each.generator and not _is_file(each.word)]
    graphs = filter(None, map(find_entry, words))
    if missing := [g.name for g in graphs if g.name not in BUILT_IN and not g.path.is_file()]:
        raise InputError(
            f"graphs not fetched yet; run `optext instances fetch {' '.join(missing)}`"
        )
    names = [source.word for source in sources if source.generator]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(
            f"several generators are called {repeated[0]!r}; give each its own name, "
            "as in NAME=MODULE:FUNCTION or {'NAME': function}"
        )
    return sources


def _expanded(entry: Wanted, folders: Folders) -> Iterator[Source]:
    if not isinstance(entry, str) or _names_a_generator(entry):
        code = find_code(entry, GENERATOR, folders.of_modules).portable()
        yield Source(code.name, family_of(code.reference.target), code)
    elif glob.escape(entry) == entry or Path(entry).exists():
        yield Source(entry)
    elif matches := sorted(filter(_is_file, glob.glob(entry, recursive=True))):  # noqa: PTH207
        yield from (Source(match, family=entry) for match in matches)
    else:
        raise InputError(f"no file matches {entry} in {Path.cwd()}")


def _names_a_generator(word: str) -> bool:
    return is_generator(word) and not _is_file(word) and not _is_recipe(word)


def _is_recipe(word: str) -> bool:
    return ":" in word and word.lower().partition(":")[0] in RECIPES


def _is_file(word: str) -> bool:
    return os.path.isfile(word)  # noqa: PTH113 (a generator's arguments may be too long for a path)


def _generate_in_worker(code: UserCode, seed: int, folder: Path) -> object:
    """There a set of labels has one order, so a resume gets the same instance and its keys."""
    packed: list[bytes] = []
    job = partial(_generate, code, seed, folder)
    run_isolated(job, packed.append, lambda: False, who=str(code))
    return pickle.loads(packed[0])


def _generate(code: UserCode, seed: int, folder: Path, send: Send) -> None:
    import cloudpickle

    os.chdir(folder)
    made = run_generator(code, seed).made
    try:
        packed = cloudpickle.dumps(made)
    except Exception as error:
        raise AlgorithmError(f"{code} returned what cannot be sent: {one_line(error)}") from None
    send(packed)

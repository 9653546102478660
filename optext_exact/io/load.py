"""From whatever a user names, a file, a catalogue graph or a generator, to instances."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from difflib import get_close_matches
from numbers import Integral
from pathlib import Path
from typing import Any, TypeGuard

from optext_exact.columns.frames import is_pandas
from optext_exact.errors import AlgorithmError, InputError
from optext_exact.generators.distributions import draw_values, is_distribution
from optext_exact.generators.recipes import RECIPES, generate
from optext_exact.instance.in_memory import labelled_graph
from optext_exact.instance.instance import Instance, digraph_of, positions_of
from optext_exact.instance.labelled import LabelledGraph, warn_of_changes
from optext_exact.instance.rules import Rules, stated
from optext_exact.io.catalogue import find_entry, names, read_entry
from optext_exact.io.formats.registry import parse_hints, read_graphs
from optext_exact.io.parts import Contents, Values
from optext_exact.io.rule_tables import RuleFiles
from optext_exact.io.tables.values import read_values
from optext_exact.io.text import Hints, Source, is_file, read_text
from optext_exact.user_code.generators import is_generator, run_generator
from optext_exact.user_code.references import Wanted

GivenValues = Iterable[object] | Mapping[Any, object]
ValueSource = Source | GivenValues
_Valuation = Callable[[Contents], tuple[GivenValues, list[str]]]
"""The values for a graph, and what to tell the user about them."""


@dataclass(frozen=True)
class Loaded:
    instance: Instance
    notes: tuple[str, ...] = ()
    """The instance's repairs, and then where its values came from, if that is not obvious."""
    choices: dict[str, Any] | None = None
    """The free choices that an instance file records, as written there."""


def load(
    source: Source,
    *,
    values: ValueSource | None = None,
    ones: int | None = None,
    seed: int = 0,
    format: str | None = None,
    directed: bool = False,
    radius: object = None,
    rules: Rules | None = None,
) -> Instance:
    """The instance of a graph file, an instance file, a catalogue name or a generator.

    Args:
        source: A file in any format of the manual, "-" for standard input, a catalogue name
            such as "karate", a generator such as "grid:10x10", or your own generator, as in
            "mine:ba(n=100)". Yours is a function that returns a graph or an `Instance`.
        values: A file, a distribution such as "skewed", or whatever `Instance` takes as values.
            With neither this nor `ones`, and none in the source, n values are drawn from 0..4n.
        ones: Gives this many ones, and zeros on the other vertices.
        seed: Whatever is random depends on it alone.
        format: Words that settle what a file leaves open, as in "metis" or "csv,no-header". A
            word such as "values:header" applies to the file of values alone.
        directed: Keep the arcs: an arc u → v lets v gain from u. An undirected edge is two arcs.
            An instance file that is directed stays so.
        radius: The source is a table of named points, in a file or a DataFrame. Points that are
            at most this far apart are joined.
        rules: As for `Instance`, where `pin`, `allow`, `forbid` and `weights` may each be the
            path of a table. They add to the rules that an instance file holds.

    Returns:
        The instance. Its `repairs` list what was dropped or skipped in the graph's file, and
        then the notes on the other files. Dropped directions, weights or columns also give
        an `InputWarning`.

    Raises:
        InputError: A file is missing, damaged, over a limit or can be read in two ways, the
            source holds several graphs, the values do not fit it, or the rules cannot be met.
            The message names the line, and the word for `format` if one would settle it.
        AlgorithmError: Your own generator raised, or returned no graph.

    Example:
        >>> import optext_exact as ox
        >>> ox.load("grid:2x3", values=[9, 5, 4, 1])
        <Instance 'grid:2x3': 6 vertices, 7 edges, 4 objects>
    """
    every = load_many(
        [source],
        values=values,
        ones=ones,
        seed=seed,
        format=format,
        directed=directed,
        radius=radius,
        rules=rules,
    )
    instance = only(every).instance
    warn_of_changes(instance.name, instance.repairs, instance.directed)
    return instance


def only(instances: Iterable[Loaded]) -> Loaded:
    """The instance of a source that must hold just one."""
    rest = iter(instances)
    first = next(rest)
    if next(rest, None) is not None:
        name = first.instance.name.rpartition("#")[0]
        raise InputError(f"{name} holds several graphs, and only one can be used here")
    return first


def load_many(
    sources: Iterable[Source | Wanted],
    *,
    values: ValueSource | None = None,
    ones: int | None = None,
    seed: int = 0,
    format: str | None = None,
    directed: bool = False,
    radius: object = None,
    rules: Rules | None = None,
) -> Iterator[Loaded]:
    """As `load`, for each graph of each source. Values are read once: they may be a pipe."""
    hints = parse_hints(format)
    sources = list(sources)
    value_hints = parse_hints(format, "values")
    if not any(map(_is_file_or_stdin, sources)):
        value_hints = replace(value_hints, is_own_header=True)
    if not _is_file_or_stdin(values):
        hints = replace(hints, is_own_header=True)
    valuation = _valuation(values, ones, seed, value_hints)
    rule_files = RuleFiles(rules, format)
    for source in sources:
        graphs = _read(source, seed, hints) if radius is None else _points(source, radius, hints)
        for name, contents in graphs:
            try:
                chosen, notes = valuation(contents)
                _check_objects_are_named(contents, chosen)
                tables, rule_notes = rule_files.tables_for(contents.graph, chosen)
                all_rules = _together(contents.rules, tables)
                instance = Instance(
                    contents.graph, chosen, name=name, directed=directed, rules=all_rules
                )
            except InputError as error:
                raise InputError(f"{name}: {error}") from None
            if isinstance(values, str | os.PathLike):  # The notes are on a file of values.
                instance.repairs, notes = (*instance.repairs, *notes), []
            instance.repairs = (*instance.repairs, *rule_notes)
            is_as_recorded = chosen is contents.values and not (directed or tables)
            choices = contents.choices if is_as_recorded else None
            yield Loaded(instance, (*instance.repairs, *notes), choices)


def _check_objects_are_named(contents: Contents, chosen: GivenValues) -> None:
    """The source's own rules may name its own objects, and other values replace those."""
    own, has_names = contents.rules, isinstance(chosen, Mapping) or is_pandas(chosen)
    if own is None or has_names or not isinstance(contents.values, Mapping):
        return
    objects = {"pin": own.pin.values(), "allow": own.allow, "forbid": own.forbid}
    for rule, keys in objects.items():
        if any(isinstance(key, str) for key in keys):
            raise InputError(
                f"its rule --{rule} names objects, so it cannot be followed with other values "
                "that have no names"
            )


def _together(own: Rules | None, given: Mapping[str, Any]) -> Rules:
    """The source's own rules, and the user's."""
    for rule in given:
        if rule in stated(own):
            raise InputError(
                f"it has the rule {rule} already, and --{rule} might replace that or add to it; "
                "give the rule in one place"
            )
    return Rules(**stated(own), **given)


def _is_file_or_stdin(source: object) -> TypeGuard[Source]:
    return isinstance(source, str | os.PathLike) and (os.fspath(source) == "-" or is_file(source))


def _points(source: Any, radius: object, hints: Hints) -> Iterator[tuple[str, Contents]]:
    from optext_exact.io.tables.points import read_points

    if not (_is_file_or_stdin(source) or is_pandas(source)):
        raise InputError(f"--radius needs a table of points, and {source!s:.80} is no such file")
    contents = read_points(source, radius, hints)
    yield contents.name or "points", contents


def _generated(source: Wanted, seed: int) -> tuple[str, Contents]:
    """What the user's own generator makes."""
    name, made = run_generator(source, seed)
    if not isinstance(made, Instance):
        try:
            return name, Contents(labelled_graph(made))
        except InputError as error:
            raise AlgorithmError(f"{name} returned no graph or Instance: {error}") from None
    graph = LabelledGraph(made.vertices, digraph_of(made), made.repairs, positions_of(made))
    values: Values = made.values
    if made.object_names is not None:
        values = dict(zip(made.object_names, made.values, strict=True))
    return name, Contents(graph, values=values, rules=made.rules)


def _read(source: Any, seed: int, hints: Hints) -> Iterator[tuple[str, Contents]]:
    if not isinstance(source, str) and is_generator(source):
        yield _generated(source, seed)
        return
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"expected a file, a catalogue name or a generator, not {type(source).__name__}; "
            "for a graph in memory use Instance(graph, values)"
        )
    word = os.fspath(source)
    if _is_file_or_stdin(source):
        yield from read_graphs(read_text(source, hints))
    elif ":" in word and word.lower().partition(":")[0] in RECIPES:
        graph, values = generate(word, seed)
        yield word, Contents(graph, values=values)
    elif entry := find_entry(word):
        yield entry.name, Contents(read_entry(entry))
    elif is_generator(source):
        yield _generated(word, seed)
    elif word and os.path.isdir(word):  # noqa: PTH112
        raise InputError(f"{word} is a folder; name the files in it, as in {Path(word) / '*'}")
    else:
        known = [*names(), *(f"{family}:{recipe.usage}" for family, recipe in RECIPES.items())]
        nearest = get_close_matches(word, known, n=1, cutoff=0.55)
        hint = f"did you mean {nearest[0]}?" if nearest else "`optext instances` lists the names"
        raise InputError(f"{word}: no such file, catalogue graph or generator ({hint})")


def _valuation(values: ValueSource | None, ones: int | None, seed: int, hints: Hints) -> _Valuation:
    if values is not None and ones is not None:
        raise InputError("give --values or --ones, not both")
    if ones is not None:
        if not isinstance(ones, Integral):
            raise InputError(f"the number of ones must be a whole number, not {ones!r}")
        return lambda contents: (_ones(ones, contents.graph.graph.n), [])
    if values is None:
        return lambda contents: _own_values(contents, seed)
    if isinstance(values, str) and is_distribution(values) and not is_file(values):
        return lambda contents: (draw_values(values, contents.graph.graph.n, seed), [])
    if isinstance(values, str | os.PathLike):
        read = read_values(values, hints)
        return lambda _: read
    reusable = list(values) if isinstance(values, Iterator) else values
    return lambda _: (reusable, [])


def _ones(k: int, n: int) -> list[int]:
    if not 0 <= k <= n:
        raise InputError(f"--ones must be between 0 and the {n} vertices, not {k}")
    return [1] * k + [0] * (n - k)


def _own_values(contents: Contents, seed: int) -> tuple[GivenValues, list[str]]:
    if contents.values is not None:
        return contents.values, []
    n = contents.graph.graph.n
    note = f"no values given, so {n} were drawn from 0..{4 * n} with seed {seed}"
    return draw_values("uniform", n, seed), [note]

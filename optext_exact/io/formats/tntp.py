"""TNTP road networks: lines of `<KEY> value`, and then a link a line. `~` starts a remark."""

import re
from collections.abc import Iterator

from optext_exact.errors import InputError
from optext_exact.instance.labelled import merge_arcs
from optext_exact.instance.limits import check_size
from optext_exact.io.parts import (
    Contents,
    check_count,
    check_edge_count,
    fields,
    finished,
    is_whole,
    unlisted,
    whole,
)
from optext_exact.io.text import Text, quote

SIGNATURE = r"(?im)^\W*<NUMBER OF (ZONES|NODES|LINKS)>|\A(?:(NODES|ZONES|EDGES):\d+\s+){3}END$"

_METADATA = re.compile(r"""\W*?<([^>]*)>[\s,;"]*(\d*)|\s*([A-Z]+)(?::\s*(\S+)|\s*$)""")
"""Also as `NODES:24`, which some copies of the collection have."""


def read_tntp(text: Text) -> Iterator[Contents]:
    """Most networks number their nodes from 1, but some have ids of their own."""
    stated: dict[str, str] = {}
    ends: list[int] = []
    for line in text.lines():
        words = fields(line.partition("~")[0])
        if not words or words[0][0] in "#%":
            continue
        if is_whole(words[0]) and stated:
            if not {"NODES", "LINKS", "EDGES"} & stated.keys():
                break
            if len(words) < 2 or ":" in words[:2]:
                raise InputError(f"a link needs two nodes, but this is {quote(line.strip())}")
            ends += whole(words[0]), whole(words[1])
            check_size(edges=len(ends) // 4)
        elif ends:
            raise InputError(f"expected a link, not {quote(line.strip())}; a file has one network")
        elif found := _METADATA.match(line):
            key = (found[1] or found[3] or "").upper().strip().removeprefix("NUMBER OF ")
            stated[key] = found[2] or found[4] or ""
        elif not stated:
            text.note_title(text.line, words)
    if not ends:
        raise InputError(
            "found no <NUMBER OF LINKS> with links below it; of a TNTP network's files, give the "
            "one called _net, and not its trips, flows or nodes"
        )
    if is_whole(links := stated.get("LINKS") or stated.get("EDGES", "")):
        check_edge_count(text, int(links), len(ends) // 2)
    labels = [str(node) for node in set(ends)]
    if is_whole(nodes := stated.get("NODES", "")):
        labels += unlisted(text, int(nodes), labels)
        check_count(text, "vertices", int(nodes), len(labels))
    check_size(len(labels))
    index = {node: vertex for vertex, node in enumerate(sorted(map(int, labels)))}
    arcs = [index[node] for node in ends]
    edges, directed = merge_arcs(arcs, len(index))
    yield finished(text, list(map(str, index)), edges, directed=directed, arcs=arcs, weighted=True)

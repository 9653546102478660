"""What the remarks above a list of edges say of it, as SNAP and KONECT write them."""

import re
from dataclasses import dataclass
from typing import Self

from optext_exact.io.tables.counts import Counts
from optext_exact.io.text import Text

_REMARKS = re.compile(r"(?:\s*+[^\W\d].*+){0,3}?((?:\s*+[#%].*+)++)")  # a title may come first
_SNAP_COUNTS = re.compile(r"(?i)nodes:\s*(\d{1,18})\s+edges:\s*(\d{1,18})")
_KONECT = re.compile(
    r"(?i)\s*% *(sym|asym|bip)\b.*(?:\s*% *(\d{1,18})[ \t]+(\d{1,18})[ \t]+(\d{1,18}))?"
)


@dataclass(frozen=True)
class Remarks:
    konect_kind: str | None
    """`sym`, `asym` or `bip`."""
    is_archive: bool
    """Whether they are those of SNAP or KONECT, whose ends always come first."""
    counts: Counts | None
    directed: bool | None
    """`None` if they do not say."""

    @classmethod
    def of(cls, text: Text) -> Self:
        remarks = (_REMARKS.match(text.content) or ["", ""])[1]
        konect, snap = _KONECT.match(remarks), _SNAP_COUNTS.search(remarks)
        kind = konect[1].lower() if konect else None
        counts, directed = None, None
        if snap:
            counts = int(snap[1]), int(snap[2])
        elif konect and konect[2]:
            edges, left, right = map(int, konect.groups()[1:])
            counts = left + right if kind == "bip" else left, edges
        if kind == "asym" or re.search(r"(?i)\bdirected graph", remarks):
            directed = True
        elif kind or set(re.findall(r"\b(?:un)?directed\b", remarks.lower())) == {"undirected"}:
            directed = False
        return cls(kind, bool(konect or snap), counts, directed)


def states_edges(text: Text) -> bool:
    """Whether the user, or the remarks of SNAP or KONECT, say that each row is an edge."""
    hints = text.hints
    is_implied = hints.index is not None or hints.is_bipartite is not None or hints.zero_is_no_edge
    return hints.names_edges or is_implied or Remarks.of(text).is_archive

"""Findings as a notebook shows them."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from optext_exact.html_table import html_table

if TYPE_CHECKING:
    from optext_exact.theory.claim import Finding


class FindingList(list["Finding"]):
    """A list that a notebook shows as one table."""

    def _repr_html_(self) -> str:
        return findings_html(self)


def findings_html(findings: Iterable["Finding"]) -> str:
    header = ["claim", "verdict", "graphs", "worst ratio", "details"]
    return html_table(map(_row, findings), header=header, left={0, 1, 4})


def _row(finding: "Finding") -> list[object]:
    """In the words of the printed finding, so that the two cannot disagree."""
    verdict, *details = str(finding).removeprefix(f"{finding.claim}: ").split("\n  ")
    return [finding.claim, verdict, finding.checked, finding.worst_ratio, "\n".join(details)]

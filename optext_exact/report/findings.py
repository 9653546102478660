"""A campaign's cases, grouped and summed up as tables and figures need them."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import chain, count
from pathlib import Path
from statistics import fmean
from typing import Any, TypeVar

from optext_exact.campaigns.cases import Case, Interval, Score, mean
from optext_exact.campaigns.results import NOT_RUN, case_status
from optext_exact.campaigns.runs import Kind, Outcome, Status
from optext_exact.campaigns.store import reading
from optext_exact.display import printable
from optext_exact.problem.bounds import ratio

Item = TypeVar("Item")
Key = TypeVar("Key", bound=Hashable)

SHIFT_SECONDS = 10
FAILURES = Status.TIMEOUT, Status.MEMORY, Status.ERROR
_LONGEST_STEM = 60
_RESERVED_STEMS = "distribution", "time", "over-time"  # gap-time and the like are figures too


@dataclass(frozen=True)
class Answer:
    """An algorithm on one case, where every repeat gave an allocation."""

    case: Case
    value: Fraction
    true_ratio: Interval
    scores: list[Score]
    """One for each repeat. The other figures are their means."""
    seconds: float


@dataclass(frozen=True)
class Field:
    """Algorithms whose means can be compared, because they are over the same cases."""

    cases: list[Case]
    """Those that the algorithms apply to."""
    answers: dict[str, list[Answer]]
    """On the shared cases, in one order. An algorithm that answered no case at all has no entry."""

    @property
    def shared(self) -> int:
        return len(next(iter(self.answers.values()), ()))


@dataclass(frozen=True)
class Findings:
    suite: dict[str, Any]
    cases: list[Case]
    """Those with a finished run."""
    runs: int
    unfinished: int
    """Runs that are missing or crashed."""
    graphs: int = 0
    """How many the whole campaign has, also those on which no run has finished."""

    @cached_property
    def groups(self) -> dict[str, list[Case]]:
        """By label: the cases of a group differ in their seed alone."""
        return grouped(self.cases, lambda case: case.label)

    @cached_property
    def families(self) -> dict[str, list[Case]]:
        return grouped(self.cases, lambda case: case.family)

    @property
    def has_families(self) -> bool:
        """Whether a table by family says more than the one by instance and the total."""
        return 1 < len(self.families) < len({case.name for case in self.cases})

    def size(self, case: Case) -> tuple[int, int]:
        """Its vertices and edges, as means over the seeds: a user's generator may vary them."""
        return self._sizes[case.label]

    @cached_property
    def _sizes(self) -> dict[str, tuple[int, int]]:
        return {
            label: (round(fmean(c.vertices for c in cases)), round(fmean(c.edges for c in cases)))
            for label, cases in self.groups.items()
        }

    @property
    def proofs(self) -> str:
        """How many optima are proven, and how many certified."""
        proven = sum(case.proven for case in self.cases)
        certified = sum(case.certified for case in self.cases)
        return f"{proven} of {len(self.cases)} optima proven, {certified or 'none'} certified"

    @property
    def question(self) -> str:
        """A sentence on directions and rules, if any case has them."""
        kinds = Counter(
            kind
            for case in self.cases
            for kind in [
                *(["a directed graph"] if case.directed else []),
                *([f"rules ({', '.join(case.rules)})"] if case.rules else []),
            ]
        )
        sentences = [
            f"{'Every case has' if n == len(self.cases) else f'{n} of the cases have'} {kind}."
            for kind, n in kinds.items()
        ]
        if not all(case.has_u for case in self.cases):
            sentences.append("U and T are left out where the rules make them no bounds.")
        return " ".join(sentences)

    @property
    def algorithms(self) -> list[str]:
        return list(self.suite["algorithms"])

    def answer(self, case: Case, algorithm: str) -> Answer | None:
        """None if a repeat gave no allocation: a mean of the others would flatter."""
        return self._answers[id(case), algorithm]

    def answers(self, algorithm: str, cases: Iterable[Case] | None = None) -> list[Answer]:
        found = (self.answer(case, algorithm) for case in (self.cases if cases is None else cases))
        return list(filter(None, found))

    def scores(self, algorithm: str) -> list[Score]:
        return scores_of(self.answers(algorithm))

    def lapse(self, case: Case, algorithm: str) -> str | None:
        """Why there is no answer, if there is none."""
        return None if self.answer(case, algorithm) else case_status(case, algorithm)

    def standing(self, case: Case, algorithm: str) -> Fraction | None:
        """Its value in a contest: 0 if it hit a limit or crashed, and `None` if it is to come."""
        if answer := self.answer(case, algorithm):
            return answer.value
        return Fraction(0) if self.lapse(case, algorithm) in FAILURES else None

    def gaps(self, case: Case, algorithm: str) -> list[Interval]:
        """The true gap of each repeat, as the contest counts it."""
        if answer := self.answer(case, algorithm):
            return [true_gap(score) for score in answer.scores]
        has_failed = self.lapse(case, algorithm) in FAILURES
        gap = Interval(1.0, 1.0) if has_failed else Interval(0.0, 1.0)
        return [gap] * len(case.repeats(algorithm))

    def draw(self, case: Case) -> str:
        """The unit of the statistical tests. The cases of one graph are not independent.

        Only a campaign on a single graph asks about that graph, and then each distinct case counts.
        """
        return case.name if self._has_several_graphs else case.key

    @cached_property
    def _has_several_graphs(self) -> bool:
        return self.graphs > 1 or len({case.name for case in self.cases}) > 1

    def applies(self, case: Case, algorithm: str) -> bool:
        return self.lapse(case, algorithm) != Status.SKIPPED

    def unanswered(self, algorithm: str, cases: Iterable[Case] | None = None) -> int:
        """How many of the cases it applies to and did not answer."""
        lapses = (self.lapse(case, algorithm) for case in (self.cases if cases is None else cases))
        return sum(lapse not in (None, Status.SKIPPED) for lapse in lapses)

    def field(self, cases: list[Case], algorithms: Iterable[str]) -> Field:
        present = [name for name in algorithms if self.answers(name, cases)]
        shared = [case for case in cases if all(self.answer(case, name) for name in present)]
        return Field(cases, {name: self.answers(name, shared) for name in present})

    @cached_property
    def fields(self) -> dict[str, Field]:
        """One for each set of cases that some algorithm applies to, by its name. Largest first.

        An algorithm for stars thus leaves the others' means on all graphs alone.
        """
        scopes = {
            name: frozenset(i for i, case in enumerate(self.cases) if self.applies(case, name))
            for name in self.algorithms
            if self.answers(name)
        }
        return {
            names[0]: self.field(
                [self.cases[i] for i in sorted(scope)],
                (name for name in scopes if scope <= scopes[name]),
            )
            for scope, names in sorted(
                grouped(scopes, scopes.__getitem__).items(), key=lambda item: -len(item[0])
            )
        }

    @property
    def main_field(self) -> Field:
        return next(iter(self.fields.values()), Field([], {}))

    @property
    def shared_cases(self) -> str:
        """Those of the main field, in words."""
        shared, total = self.main_field.shared, len(self.cases)
        return counted(shared, "shared case") + (f" of {total}" if shared < total else "")

    @property
    def left_out(self) -> str:
        """A caption's sentence on the algorithms outside the main field, if there are any."""
        absent = [name for name in self.algorithms if name not in self.main_field.answers]
        return f" Not on these cases: {', '.join(absent)}." if absent else ""

    @cached_property
    def stems(self) -> dict[str, str]:
        """For each algorithm's files. They differ also where case or punctuation does not count."""
        stems: dict[str, str] = {}
        for name in self.algorithms:
            plain = re.sub(r"[^\w-]+", "-", name, flags=re.ASCII)[:_LONGEST_STEM].strip("-")
            numbered = (f"{plain}-{number}".lstrip("-") for number in count(2 if plain else 1))
            taken = {"", *_RESERVED_STEMS, *map(str.lower, stems.values())}
            stems[name] = next(s for s in chain([plain], numbered) if s.lower() not in taken)
        return stems

    @cached_property
    def raced(self) -> list[Case]:
        """The cases on which every solver has run. A solver that has not begun is left out."""
        begun = [name for name in self.suite["solvers"] if solver_runs(self.cases, name)]
        return [c for c in self.cases if all(c.outcome(Kind.SOLVER, name) for name in begun)]

    @cached_property
    def _answers(self) -> dict[tuple[int, str], Answer | None]:
        return {(id(c), name): _answer(c, name) for c in self.cases for name in self.algorithms}

    @property
    def warnings(self) -> list[str]:
        lines = [f"CONTRADICTION: {c.contradiction}" for c in self.cases if c.contradiction]
        if self.unfinished:
            lines.append(
                f"{self.unfinished} of the {self.runs} runs are missing or crashed; "
                "the same optext bench command runs them"
            )
        for name in self.algorithms:
            lapses = Counter(self.lapse(case, name) for case in self.cases)
            if failed := [f"{lapses[why]} {why}" for why in FAILURES if lapses[why]]:
                if lapses[NOT_RUN]:
                    failed.append(f"{lapses[NOT_RUN]} {NOT_RUN}")
                lines.append(
                    f"{printable(name)} has no answer on {self.unanswered(name)} of "
                    f"{len(self.cases)} cases ({', '.join(failed)}). Shared means leave those out; "
                    "the ranking and the tests count a limit or a crash as a true ratio of 0"
                )
        return lines


def _answer(case: Case, algorithm: str) -> Answer | None:
    score = case.score(algorithm)
    if score is None:
        return None
    seconds = fmean(run.seconds for run in case.repeats(algorithm) if run)
    return Answer(case, score.value, score.true_ratio, case.scores(algorithm), seconds)


def scores_of(answers: Iterable[Answer]) -> list[Score]:
    return [score for answer in answers for score in answer.scores]


def true_gap(score: Score | Answer) -> Interval:
    """1 less the true ratio, worked out exactly: a float near 1 has few digits left for it."""
    return Interval(*(float(1 - ratio(score.value, end)) for end in score.case.optimum))


def mean_gap(scores: Sequence[Score] | Sequence[Answer]) -> Interval:
    return mean([true_gap(score) for score in scores])


def read_findings(folder: Path) -> Findings:
    with reading(folder) as store:
        planned = list(store.cases())
        runs, unfinished = store.counts()
        begun = [case for case in planned if case.outcomes]
        graphs = len({case.name for case in planned})
        return Findings(store.suite, begun, runs, unfinished, graphs)


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}" if number == 1 else f"{number} {noun}s"


def grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return dict(groups)


@dataclass(frozen=True)
class Spread:
    """An algorithm over several cases. `to_u`, `loss` and `slack` need cases that have U."""

    scores: Sequence[Score]

    @property
    def true_ratio(self) -> Interval:
        return mean([score.true_ratio for score in self.scores])

    @property
    def to_u(self) -> float:
        return fmean(score.to_u for score in self.scores)

    @property
    def loss(self) -> Interval:
        return mean([score.loss for score in self.scores])

    @property
    def slack(self) -> Interval:
        return mean([score.slack for score in self.scores])

    @property
    def lowest(self) -> Interval:
        return Interval(*map(min, zip(*(score.true_ratio for score in self.scores), strict=True)))

    @property
    def highest(self) -> Interval:
        return Interval(*map(max, zip(*(score.true_ratio for score in self.scores), strict=True)))

    @property
    def worst(self) -> Case:
        """The case whose true ratio may be the lowest."""
        return min(self.scores, key=lambda score: score.true_ratio).case


def solver_runs(cases: Iterable[Case], solver: str) -> list[Outcome]:
    """A run whose bound some allocation beats has proven nothing, and counts as a crash."""
    runs = ((case, case.outcome(Kind.SOLVER, solver)) for case in cases)
    return [
        replace(run, status=Status.ERROR, bound=None, course=None)
        if run.bound is not None and run.bound < case.optimum[0]
        else run
        for case, run in runs
        if run
    ]


def proof_seconds(run: Outcome) -> float:
    """Infinite without a proof."""
    return run.seconds if run.status == Status.OPTIMAL else math.inf


def shifted_geometric_mean(runs: Sequence[Outcome], time_limit: float) -> float:
    """Of the time to a proof. A run that gave none counts at the limit."""
    times = (min(proof_seconds(run), time_limit) for run in runs)
    return SHIFT_SECONDS * math.expm1(fmean(math.log1p(time / SHIFT_SECONDS) for time in times))

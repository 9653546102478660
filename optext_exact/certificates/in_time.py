"""Check the strongest proof that the time limit allows, and lose as little search as possible.

A check's time is hard to foresee. So the solver waits for a first one early enough for an estimate
that is far too low, and then goes on with what is left. That check corrects the estimate, so the
next can be as late as the estimate allows, and if it fails there is the first to fall back on.
"""

from contextlib import suppress
from itertools import pairwise
from math import inf
from typing import NamedTuple

from optext_exact.certificates import check, checking
from optext_exact.certificates.verify import Verdict, verdict_of
from optext_exact.certificates.writing import ClaimWriter, pack
from optext_exact.errors import SolverError
from optext_exact.ledger.ledger import Ledger
from optext_exact.ledger.proof import Proof
from optext_exact.problem.core import Placement

_QUIET_SECONDS = 2  # a wait that needs no explaining
_GRACE_SECONDS = 0.5  # that a check may run past the limit
_PESSIMISM = 3  # a check may be this many times as quick as its estimate, or as slow
_FIRST_MARGIN = 5  # times its estimate: how long before the limit the first check starts
_QUICK_MARGIN = 25  # the same for a quick one, which costs little to check twice
_FALLBACK_SHARE = 0.25  # of the time left, that a check leaves for the next weaker proof
_TOO_LATE = "there was no time to check the strongest proof, so the certificate has a weaker one"


class _Passed(NamedTuple):
    proof: Proof
    placement: Placement
    members: tuple[bytes, bytes]
    """Of the file: the claim, and the proof's steps."""
    claim: check.Claim
    checker: str


class Checks:
    def __init__(self, claims: ClaimWriter, ledger: Ledger) -> None:
        self._claims, self._ledger, self._limit = claims, ledger, ledger.settings.time_limit
        self._correction = 1.0
        self._passed: _Passed | None = None
        self._last_tried: Proof | None = None
        ledger.clock.reserve(min(self._seconds(ledger.proofs[0]), self._limit / 2))  # for the claim

    def plan(self) -> None:
        """Set the checkpoint in time for the best proof that is worth the wait."""
        ledger = self._ledger
        waits = (self._seconds(proof) for proof in reversed(ledger.proofs) if self._is_new(proof))
        wait = next((seconds for seconds in waits if seconds <= self._limit / 2), self._limit / 2)
        if self._passed:
            lead = wait / (1 - _FALLBACK_SHARE)
        else:
            # A quick check gets a wider margin, of up to a quarter of the limit.
            wider = min(_QUICK_MARGIN * wait, self._limit / 4)
            lead = max(_FIRST_MARGIN * wait, wider)
        moment = self._limit - min(lead, self._limit / 2)
        is_hopeless = self._last_tried and ledger.seconds + wait > self._limit
        is_due = ledger.proofs[-1].work and ledger.proofs[-1] is not self._last_tried
        ledger.set_checkpoint(moment if is_due and not is_hopeless else inf, self.check_best)

    def check_best(self) -> None:
        """From the strongest proof down, until one passes in time."""
        ledger = self._ledger
        self._last_tried = ledger.proofs[-1]
        for weaker, proof in reversed(list(pairwise(ledger.proofs))):
            if not self._is_new(proof):
                return
            if not proof.work:  # it takes about as long as reading the instance, so is never late
                self._check(proof, inf)
                return
            seconds, left = self._seconds(proof), self._limit - ledger.seconds
            has_fallback = weaker.work and self._is_new(weaker)
            ample = _PESSIMISM * self._seconds(weaker)
            kept = min(ample, _FALLBACK_SHARE * left) if has_fallback else 0
            if seconds < (1 if self._passed else _PESSIMISM) * (left + _GRACE_SECONDS):
                if seconds > _QUIET_SECONDS:
                    ledger.note(f"checking the proof, for up to about {seconds:.0f} s")
                with suppress(check.NotCheckedError):
                    self._check(proof, self._limit + _GRACE_SECONDS - max(0, kept))
                    return

    def finish(self) -> tuple[bytes, Verdict]:
        """The file for the final allocation, and its verdict."""
        ledger = self._ledger
        if ledger.proofs[-1] is not self._last_tried:
            self.check_best()
        proof, placement, (first, steps), claim, checker = self._passed or self._check_first()
        if proof.bound > ledger.provable:
            ledger.note(_TOO_LATE)
        # A proof is about the instance and the bound, so it holds beside a better allocation too.
        if placement != ledger.placement:
            first = self._claims.member(ledger.placement, proof.bound, value=ledger.value)
            claim = checking.read_claim(check.unpack(first), ledger.compiling)
        return first + steps, verdict_of(claim, checker)

    def _is_new(self, proof: Proof) -> bool:
        return not self._passed or proof.bound < self._passed.proof.bound

    def _seconds(self, proof: Proof) -> float:
        problem, threads = self._ledger.problem, self._ledger.settings.threads
        return self._correction * checking.expected_seconds(problem, proof, threads)

    def _check_first(self) -> _Passed:
        self._check(self._ledger.proofs[0], inf)
        assert self._passed
        return self._passed

    def _check(self, proof: Proof, deadline: float) -> None:
        ledger, started = self._ledger, self._ledger.seconds
        with ledger.lock:
            placement, value = ledger.placement, ledger.value

        def stop_if_late(*_: object) -> None:
            if ledger.seconds > deadline:
                raise check.NotCheckedError("the time limit")

        try:
            with ledger.timing("check"):
                members = self._claims.member(placement, proof.bound, value), pack(proof.steps)
                text = check.unpack(b"".join(members))
                claim = checking.read_claim(text, ledger.compiling)
                threads = ledger.settings.threads
                checker = checking.check_proof(claim, text, stop_if_late, threads, ledger.compiling)
        except check.NotCheckedError:
            self._correction *= max(1, (ledger.seconds - started) / self._seconds(proof))
            raise
        except check.InvalidError as error:
            raise SolverError(f"prover fault: the checker refuses its proof: {error}") from None
        self._passed = _Passed(proof, placement, members, claim, checker)
        if proof.work:
            self._correction *= (ledger.seconds - started) / self._seconds(proof)

"""Making a certificate for a committee, or for quotas that cannot be met."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial

from fairseat.certificates import checker, statement
from fairseat.certificates.prover import Counterexample, Prover
from fairseat.certificates.relaxation import Relaxation
from fairseat.certificates.statement import NoCertificate, Statement
from fairseat.methods.count import Count
from fairseat.model.messages import option
from fairseat.quotas.constraints import Committee
from fairseat.quotas.limits import ResolvedQuotas
from fairseat.runtime.clock import Clock
from fairseat.runtime.time_share import TimeShare

# The rest of the time is kept for the weaker claim, in case the tie is not settled.
_PART_FOR_TIES = 0.6
# The checker's reading of the ballots cannot be stopped. It takes up to so many times as long as
# merging them did.
_PASSES_TO_READ = 3
_TOO_LATE = "the proof was not finished in the time allowed (" + option("time_limit") + ")"


@dataclass(frozen=True)
class Certificate:
    """`text` has passed the checker. `claim` is a key of `checker.CLAIMS`."""

    claim: str
    text: bytes


class OutOfTime(NoCertificate):
    pass


@contextmanager
def _failures_as_refusals() -> Iterator[None]:
    """Neither a limit of the checker nor a lack of memory may cost the committee."""
    try:
        yield
    except (NoCertificate, Counterexample):
        raise
    except Exception as error:
        raise NoCertificate(f"the proof failed: {str(error) or type(error).__name__}") from error


@_failures_as_refusals()
def of_committee(count: Count, committee: Committee, clock: Clock, is_first: bool) -> Certificate:
    """The strongest claim that is proved in time. `is_first` if the committee should win a tie.

    Raises `NoCertificate`, or `Counterexample` if another committee should have won.
    """
    began = clock.elapsed
    stated = statement.of_count(count, committee, partial(poll, clock))
    prove = _prover_for(stated, clock, _PASSES_TO_READ * (clock.elapsed - began))
    with suppress(OutOfTime):
        share = TimeShare(clock, _PART_FOR_TIES)
        try:
            return prove("unique", share)
        except Counterexample as other:
            if not other.is_tied:
                raise
            stated["rival"] = other.ids
        if is_first:
            return prove("first", share)
    return prove("optimal", clock)


@_failures_as_refusals()
def of_impossible_quotas(resolved: ResolvedQuotas, clock: Clock) -> Certificate:
    return _prover_for(statement.of_quotas(resolved), clock)("infeasible", clock)


def _prover_for(
    stated: Statement, clock: Clock, seconds_to_read: float = 0
) -> Callable[[str, Clock], Certificate]:
    """Proves a kind of claim within a part of the clock's time, and checks it within the whole."""
    poll(clock, seconds_to_read)
    claim = checker.Claim(stated)
    relaxation = Relaxation(claim)

    def prove(kind: str, part: Clock) -> Certificate:
        claim.kind = kind
        proof = Prover(claim, relaxation, partial(poll, part)).proof()
        poll(clock, seconds_to_read)
        text = statement.as_text(stated | {"claim": kind, "proof": proof})
        checker.check(text, partial(poll, clock))
        return Certificate(kind, text)

    return prove


def poll(clock: Clock, seconds_needed: float = 0) -> None:
    if clock.over() or (seconds_needed and clock.remaining < seconds_needed):
        raise OutOfTime("the proof was interrupted" if clock.interrupted else _TOO_LATE)

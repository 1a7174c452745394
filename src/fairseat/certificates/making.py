"""Making a certificate for a committee, or for quotas that cannot be met."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial

from fairseat.certificates import checker, statement
from fairseat.certificates.prover import Counterexample, Prover
from fairseat.certificates.statement import Interrupted, NoCertificate, Statement, Unfinished
from fairseat.methods.count import Count
from fairseat.quotas.limits import ResolvedQuotas
from fairseat.quotas.rows import Committee
from fairseat.runtime.clock import Clock
from fairseat.text.messages import _, message_of

# The checker's reading of the ballots cannot be stopped. It takes up to so many times as long as
# merging them did.
_PASSES_TO_READ = 3
_TOO_LATE = _("the proof was not finished in the time allowed ({--time-limit})")


@dataclass(frozen=True)
class Certificate:
    """`text` has passed the checker. `claim` is a key of `checker.CLAIMS`."""

    claim: str
    text: bytes


@contextmanager
def _failures_as_refusals() -> Iterator[None]:
    """Neither a limit of the checker nor a lack of memory may cost the committee."""
    try:
        yield
    except (NoCertificate, Counterexample):
        raise
    except Exception as error:
        raise NoCertificate(
            _("the proof failed: {error}", error=message_of(error) or type(error).__name__)
        ) from error


@_failures_as_refusals()
def of_committee(count: Count, committee: Committee, clock: Clock, is_first: bool) -> Certificate:
    """The strongest claim that is proved in time. `is_first` if the committee should win a tie.

    Raises `NoCertificate`, or `Counterexample` if another committee should have won.
    """
    began = clock.elapsed
    stated = statement.of_count(count, committee, partial(poll, clock))
    to_read = _PASSES_TO_READ * (clock.elapsed - began)
    poll(clock, to_read)
    prover = Prover(checker.Claim(stated), lambda to_check: poll(clock, to_read + to_check))
    kind, proof = "optimal", prover.proof()
    with suppress(NoCertificate):
        try:
            kind, proof = "unique", prover.with_ties(proof, "unique")
        except Counterexample as other:
            stated["rival"] = other.ids
            # The checker knows the candidates' order and a seeded lot, but no lot drawn by hand.
            if is_first and not count.options.drawn:
                kind, proof = "first", prover.with_ties(proof, "first")
    return _checked(stated | {"claim": kind, "proof": proof}, clock)


@_failures_as_refusals()
def of_impossible_quotas(resolved: ResolvedQuotas, clock: Clock) -> Certificate:
    stated = statement.of_quotas(resolved)
    prover = Prover(checker.Claim(stated), partial(poll, clock))
    return _checked(stated | {"proof": prover.proof()}, clock)


def _checked(whole: Statement, clock: Clock) -> Certificate:
    text = statement.as_text(whole)
    return Certificate(checker.check(text, partial(poll, clock)).kind, text)


def poll(clock: Clock, seconds_needed: float = 0) -> None:
    if clock.over() or (seconds_needed and clock.remaining < seconds_needed):
        raise Interrupted() if clock.interrupted else Unfinished(_TOO_LATE)

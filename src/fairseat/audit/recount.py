"""One contest of a record, read and counted again, stage by stage."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

from fairseat.audit import of_optimum, of_rounds, readings
from fairseat.audit.arithmetic import agrees_with_itself, check_arithmetic, committee_named, fits
from fairseat.audit.findings import (
    Agreement,
    Finding,
    unrepeatable,
    worst_of,
)
from fairseat.audit.proofs import check_given
from fairseat.audit.readings import Attempt
from fairseat.audit.record import Record
from fairseat.methods.count import Count
from fairseat.methods.rounds import RoundsRule
from fairseat.model.errors import AmbiguousInput, InfeasibleQuotas, UnsettledTie
from fairseat.runtime.clock import Clock, Listener
from fairseat.runtime.version import EARLIER_RELEASES, READING_ALIKE
from fairseat.text.messages import _, sentences
from fairseat.text.names import printable

_RELEASE_WITHOUT_PLANS = "0.1.0"
_MOST_RECOUNTS = 4


@dataclass(frozen=True)
class Recount:
    record: Record
    certificate: bytes | None
    client: Any
    progress: Listener | None

    def of(self, first: Attempt) -> tuple[Attempt, list[Finding]]:
        """The attempt that stands, and its findings. `first` has only the record's options."""
        claims, clock = self.record.claims, Clock(first.asked.counting.time_limit)
        claimed = claims.get("plan")
        if claims["version"] in EARLIER_RELEASES:
            claimed = readings.but_for_false_voters(claimed, self.record.plan, first)
        unlike = readings.plan_differences(claimed, first.plan)
        if not self._may_have_read_otherwise(first, bool(unlike)):
            if isinstance(first.error, AmbiguousInput):
                sentence = _("The record's options do not settle how the ballots are read.")
                return first, [
                    Finding("plan", Agreement.DIFFERENT, sentences(sentence, first.error.doubt))
                ]
            if first.error:
                raise first.error
            is_planned = "plan" in claims or claims["version"] in READING_ALIKE
            return first, unlike if unlike and is_planned else self.findings(first, clock)

        found = self.findings(first, clock) if first.count else []
        if first.count and worst_of(found) is not Agreement.DIFFERENT:
            sentence = _("The record's plan of reading, which is not this release's.")
            unchecked = [Finding("plan", Agreement.UNCHECKED, sentence)] if "plan" in claims else []
            return first, found + unchecked
        others = readings.restatements(first, self.record.plan, self.client, clock)
        fitting = (other for other in others if other.count and fits(claims, other.count))
        for other in islice(fitting, _MOST_RECOUNTS):
            if worst_of(findings := self.findings(other, clock)) is not Agreement.DIFFERENT:
                return other, findings
        return first, self._read_otherwise(first, found, unlike if "plan" in claims else [])

    def _may_have_read_otherwise(self, first: Attempt, has_other_plan: bool) -> bool:
        """Whether an honest record could have been read in another way than `first`."""
        claims, stored = self.record.claims, self.record.plan
        if not agrees_with_itself(claims):
            return False
        if claims["version"] in EARLIER_RELEASES and readings.was_corrected(stored, first):
            return True
        if "plan" not in claims:
            return claims["version"] == _RELEASE_WITHOUT_PLANS
        # A cluster plans from the first rows, and a library guesses the code page.
        is_sampled = claims["distributed"] or (first.election and first.election.is_distributed)
        is_decoded_alike = not (stored and first.plan and stored.encoding != first.plan.encoding)
        is_alike = claims["version"] in READING_ALIKE and is_decoded_alike and not is_sampled
        return has_other_plan and not is_alike

    def _read_otherwise(
        self, first: Attempt, found: list[Finding], unlike: list[Finding]
    ) -> list[Finding]:
        version = printable(self.record.claims["version"][:20])
        told = [
            _(
                "Either the file is now read differently than by fairseat {version}, or the record "
                "was altered. No flags were found that give its result. Count the ballots again.",
                version=version,
            ),
            readings.how_it_is_read(first),
            *(f.sentence for f in [*unlike, *found] if f.outcome is Agreement.DIFFERENT),
        ]
        if first.election and first.error:
            told.append(first.error.message)
        return [unrepeatable("plan", sentence) for sentence in told]

    def findings(self, attempt: Attempt, clock: Clock) -> list[Finding]:
        """Those of the stages up to the first with a difference."""
        assert attempt.count is not None
        findings: list[Finding] = []
        try:
            for stage in self._stages(attempt.count.after(clock.elapsed)):
                findings += stage
                if worst_of(stage) is Agreement.DIFFERENT:
                    break
        except UnsettledTie as tie:
            agreement = Agreement.DIFFERENT if tie.is_proved else Agreement.UNCONFIRMED
            sentence = sentences(_("The recount stops at a tie."), tie.finding)
            findings.append(Finding("tie-break", agreement, sentence))
        except InfeasibleQuotas as error:
            sentence = sentences(_("The recount gives no result."), *error.reasons)
            findings.append(Finding("committee", Agreement.DIFFERENT, sentence))
        return findings

    def _stages(self, count: Count) -> Iterator[list[Finding]]:
        """Each stage builds on those before it, and costs more."""
        claims, progress = self.record.claims, self.progress
        clock = count.clock(progress)
        committee = committee_named(claims["committee"], count)
        if committee is None:
            sentence = _(
                "The committee is not {seats} different candidates who stood.", seats=count.seats
            )
            yield [Finding("committee", Agreement.DIFFERENT, sentence)]
            return
        is_replayed = isinstance(count.rule, RoundsRule) or not count.seats
        outcome = of_rounds if is_replayed else of_optimum
        yield [
            *check_arithmetic(claims, count, committee),
            *outcome.check_claims(claims, count, committee),
        ]
        proved = None
        if self.certificate is not None:
            proved, finding = check_given(self.certificate, count, committee, clock)
            yield [finding]
        if is_replayed:
            yield from of_rounds.recount(claims, count, clock, progress)
        else:
            yield from of_optimum.recount(claims, count, committee, proved, clock, progress)

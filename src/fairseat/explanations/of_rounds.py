"""Explaining a count in rounds, from its log and from the same count without quotas."""

from __future__ import annotations

from dataclasses import replace

from fairseat.explanations.findings import Depth, Explanation, Unconstrained, Verdict
from fairseat.explanations.scope import Scope
from fairseat.explanations.sentences import Sentences
from fairseat.methods.round_log import RoundLog
from fairseat.methods.rounds import count_in_rounds
from fairseat.model.errors import NoCommitteeInTime
from fairseat.quotas.constraints import Committee
from fairseat.runtime.clock import Clock


def explain_rounds(log: RoundLog, scope: Scope, clock: Clock) -> Explanation:
    count, elected = log.count, set(log.committee)
    free = _without_quotas(log, clock)
    entered, left = sorted(elected - set(free or ())), sorted(set(free or ()) - elected)
    judged = scope.judged(log, left) if scope.depth is Depth.FULL else []
    verdicts = tuple(
        Verdict(candidate, at in elected, log.outcome_sentence(candidate))
        for at, candidate in zip(judged, count.ids(judged), strict=True)
    )
    sentence = "Who would have won without quotas is not known: time ran out."
    if free:
        sentence = Sentences(log).change((left, entered))
    if free and left and count.resolved.constraints.allow(free):
        sentence += (
            " That committee meets the quotas too. They changed the result by deciding who was "
            "excluded during the count, before that could be known."
        )
    return Explanation(
        depth=scope.depth,
        complete=free is not None,
        unit=log.unit,
        unconstrained=Unconstrained(count.ids(free), None, log.status) if free else None,
        entered=count.ids(entered) if free else None,
        left=count.ids(left) if free else None,
        price_sentence=sentence,
        tied=log.tied,
        tie_sentence=log.tie_notice if log.tied else "The tie-break was not needed.",
        verdicts=verdicts,
        unexplained=len(count.candidates) - len(verdicts),
        seconds=clock.elapsed,
    )


def _without_quotas(log: RoundLog, clock: Clock) -> Committee | None:
    count = log.count
    if not count.resolved.limits:
        return log.committee
    options = replace(count.options, time_limit=clock.remaining)
    free = replace(count, resolved=replace(count.resolved, limits=()), options=options)
    try:
        return count_in_rounds(free, lambda _: clock.over()).committee
    except NoCommitteeInTime:
        return None

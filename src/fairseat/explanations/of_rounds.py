"""Explaining a count in rounds, from its log and from the same count without quotas."""

from __future__ import annotations

from operator import ne

from fairseat.explanations.findings import Depth, Explanation, Unconstrained, Verdict
from fairseat.explanations.scope import Scope
from fairseat.explanations.sentences import Sentences
from fairseat.methods.list_log import ListLog
from fairseat.methods.round_log import RoundLog
from fairseat.methods.rounds import count_under
from fairseat.methods.vacancy import Vacancy
from fairseat.model.candidates import Id
from fairseat.model.errors import NoCommitteeInTime
from fairseat.quotas.constraints import Committee, as_committee
from fairseat.runtime.clock import Clock


def explain_rounds(log: RoundLog, scope: Scope, clock: Clock) -> Explanation:
    count, elected = log.count, set(log.committee)
    free = _without_quotas(log, clock)
    entered, left = sorted(elected - set(free or ())), sorted(set(free or ()) - elected)
    judged = scope.judged(log, left) if scope.depth is Depth.FULL else []
    moved = {*entered, *left} if free else set()
    verdicts = tuple(
        _verdict(log, count.candidates[at], at in elected, at in moved) for at in judged
    )
    sentence = "Who would have won without quotas is not known: the search stopped."
    if free:
        sentence = Sentences(log).change((left, entered))
    if free and isinstance(log, ListLog) and count.resolved.stated:
        sentence = _on_the_order(log)
    elif free and left and count.resolved.constraints.allow(free):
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


def _verdict(log: RoundLog, candidate: Id, has_won: bool, has_moved: bool) -> Verdict:
    if barred := log.count.support_sentence(candidate):
        return Verdict(candidate, has_won, barred)
    verdict = Verdict(candidate, has_won, log.outcome_sentence(candidate))
    reason = log.quota_sentence(candidate, has_moved)
    return verdict.told_as(reason, verdict.sentence) if reason else verdict


def explain_vacancy(vacancy: Vacancy, scope: Scope, clock: Clock) -> Explanation:
    count = vacancy.count
    judged = count.ids(scope.judged(vacancy, ()) if scope.depth is Depth.FULL else [])
    return Explanation(
        depth=scope.depth,
        complete=True,
        unit=vacancy.unit,
        unconstrained=Unconstrained((), None, vacancy.status),
        entered=(),
        left=(),
        price_sentence=Sentences(vacancy).change(((), ())),
        tied=False,
        tie_sentence=vacancy.tie_notice,
        verdicts=tuple(Verdict(c, False, str(count.support_sentence(c)), True) for c in judged),
        unexplained=len(count.candidates) - len(judged),
        seconds=clock.elapsed,
    )


def _without_quotas(log: RoundLog, clock: Clock) -> Committee | None:
    count = log.count
    if isinstance(log, ListLog):
        order = log.order_without_quotas
        return as_committee(count.candidates.positions[c] for c in order) if order else None
    if not count.resolved.stated:
        return log.committee
    try:
        return count_under(count, count.resolved.without_quotas(), clock).committee
    except NoCommitteeInTime:
        return None


def _on_the_order(log: ListLog) -> str:
    moved = sum(map(ne, log.order, log.order_without_quotas or ()))
    if not moved:
        return "The quotas changed nothing: the list is the same without them."
    return f"Without the quotas, {moved} of the {len(log.order)} places would have gone otherwise."

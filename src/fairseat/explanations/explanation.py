"""`fairseat.explain`."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from fairseat.count.result import Result, checked_result
from fairseat.explanations.findings import (
    Depth,
    Explanation,
    Scope,
    Verdict,
)
from fairseat.explanations.of_optimum import explain_proof
from fairseat.explanations.of_rounds import explain_rounds, explain_vacancy
from fairseat.methods.optimise import Optimum
from fairseat.methods.outcome import ListLog, RoundLog, Series, Stop, Vacancy
from fairseat.methods.replacements import PartyListLog
from fairseat.methods.table import run_method
from fairseat.model.candidates import Id
from fairseat.model.errors import InputError, NoCommitteeInTime
from fairseat.runtime.clock import Clock, Listener
from fairseat.statutes.declarations import checked_time_limit, checked_whole
from fairseat.text.messages import _, sentences
from fairseat.text.names import quoted
from fairseat.text.phrases import counted, in_quotes

_EXPLAINERS: dict[type, Callable[[Any, Scope, Clock], Explanation]] = {
    Optimum: explain_proof,
    RoundLog: explain_rounds,
    ListLog: explain_rounds,
    PartyListLog: explain_rounds,
    Series: explain_rounds,
    Vacancy: explain_vacancy,
}
# By default, a quick count is not explained for longer than this part of its time limit.
_PART_OF_LIMIT = 1 / 6
_TIMES_THE_COUNT = 10


def explain(
    result: Result,
    *,
    depth: str = "full",
    candidates: Iterable[Id] | Id | None = None,
    most_losers: int = 50,
    most_committees: int = 20,
    time_limit: float | None = None,
    progress: Listener | None = None,
) -> Explanation:
    """Say why a result is as it is: what the quotas changed, the ties, and who won and lost.

    Whatever is stated is proved. What is not proved in time is None.

    Args:
        result: From `elect`.
        depth: "unconstrained" (the count without quotas), "summary" (with the ties) or "full".
        candidates: Who gets a verdict. By default the winners and the best supported losers.
        most_losers: How many losers get one by default.
        most_committees: How many tied committees are listed.
        time_limit: In seconds. By default what the count left of its limit, but no more than a
            sixth of that limit or ten times the count's time, whichever is longer.
        progress: Called with a `Progress`. Returning True ends the work, as Ctrl-C does.

    Returns:
        An `Explanation`.

    Raises:
        InputError: An argument is wrong.

    Example:
        >>> election = fs.read("ballots.csv", "candidates.csv")
        >>> why = fs.explain(fs.elect(election, 2, quotas="gender=F:2"))
        >>> why.left, why.entered
        (('Bo Birch',), ('Hana Hazel',))
    """
    count = checked_result(result, "explain").count
    if depth not in list(Depth):
        raise InputError(
            _("{--depth} is {depth}. Use unconstrained, summary or full.", depth=quoted(depth))
        )
    asked = None
    if candidates is not None:
        is_several = isinstance(candidates, Iterable) and not isinstance(candidates, str)
        named: Any = candidates if is_several else [candidates]
        asked = count.resolved.standing_positions(named)
    scope = Scope(
        Depth(depth),
        asked,
        checked_whole(most_losers, "most_losers"),
        checked_whole(most_committees, "most_committees", 1),
    )
    seconds = default_time_limit(result) if time_limit is None else checked_time_limit(time_limit)
    clock = Clock(seconds, progress)
    with clock.stopping_on_ctrl_c():
        why = _EXPLAINERS[type(result.outcome)](result.outcome, scope, clock)
        why = _with_more_seats(why, result, clock) if count.resolved.forgone else why
    return replace(why, verdicts=tuple(_with_offices(each, result) for each in why.verdicts))


def _with_more_seats(why: Explanation, result: Result, clock: Clock) -> Explanation:
    """The rest of an explanation is for the seats that the quotas left, so it cannot show this."""
    count, seats = result.count, result.count.seats + result.count.resolved.forgone
    free = replace(count.resolved.without_quotas(), seats=seats, vacancies={})
    facts = {"all": counted(seats, "seat"), "fewer": counted(count.seats, "seat")}
    winners: tuple[Id, ...] | None = None
    with suppress(NoCommitteeInTime):
        found = run_method(count.with_quotas(free, clock), lambda _: clock.over())
        winners = count.ids(found.committee) if found.stopped.is_complete else None
    said = _("Without the quotas, there would have been {all} to fill.", **facts)
    if winners:
        went = _("They would have gone to {names}.", names=count.names(winners, 30))
        tie = _("That would have needed the tie-break.") if found.tied else None
        said = sentences(said, went, tie)
    rest = _("What follows compares committees for {fewer}.", **facts) if count.seats else None
    said = sentences(said, rest)

    def told(verdict: Verdict) -> Verdict:
        if verdict.elected or verdict.by_quota or verdict.candidate not in (winners or ()):
            return verdict
        fewer = _(
            "The quotas left fewer seats to fill: with {all}, {name} would have won.",
            name=count.names([verdict.candidate]),
            **facts,
        )
        return verdict.shaped_by_quota(fewer, verdict.sentence if verdict.is_settled else "")

    return replace(
        why,
        complete=why.complete and winners is not None,
        with_more_seats=said,
        price_sentence=sentences(said, why.price_sentence if count.seats else None),
        verdicts=tuple(map(told, why.verdicts)),
    )


def _with_offices(verdict: Verdict, result: Result) -> Verdict:
    """With a winner's term of office, or a loser's place among the substitutes."""
    candidate, name = verdict.candidate, result.count.names([verdict.candidate])
    if result.count.options.terms and verdict.elected:
        return verdict.followed_by(
            _(
                "As number {number} in the order of election, {name} has the term {term}.",
                number=result.order.index(candidate) + 1,
                name=name,
                term=in_quotes((result.terms or {})[candidate]),
            )
        )
    if result.bench and candidate in result.bench:
        number = result.bench.index(candidate) + 1
        return verdict.followed_by(
            _("{name} is number {number} on the list of substitutes.", name=name, number=number)
        )
    return verdict


def default_time_limit(result: Result) -> float:
    if result.stopped is Stop.INTERRUPTED:
        return 0.0
    limit = result.count.options.time_limit
    patience = max(limit * _PART_OF_LIMIT, result.seconds * _TIMES_THE_COUNT)
    return max(0.0, min(limit - result.seconds, patience))

"""`fairseat.explain`."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any

import numpy as np

from fairseat.counting.count import Count, checked_time_limit
from fairseat.counting.result import Result, Status, Stop
from fairseat.explanations.costs import Costs
from fairseat.explanations.findings import (
    AttributeCost,
    Depth,
    Explanation,
    QuotaCost,
    Unconstrained,
    Verdict,
)
from fairseat.explanations.sentences import NOT_OPTIMAL, NOT_SETTLED
from fairseat.explanations.support import total_points
from fairseat.explanations.ties import Ties
from fairseat.explanations.unconstrained import without_quotas
from fairseat.explanations.verdicts import Verdicts
from fairseat.explanations.what_if import WhatIfSolver
from fairseat.model.candidates import Id
from fairseat.model.errors import InputError
from fairseat.model.numbers import plain
from fairseat.model.text import quoted
from fairseat.quotas.constraints import Committee
from fairseat.runtime.clock import Clock, Progress
from fairseat.solvers.base import Solution
from fairseat.solvers.paper.disjoint_additive import heaviest_first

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
    progress: Callable[[Progress], object] | None = None,
) -> Explanation:
    """Why `result` is as it is: what the quotas changed, the ties, and each candidate's fate.

    `depth` is "unconstrained", "summary" (with the ties) or "full". A full explanation has a
    verdict on each of `candidates`: by default the winners and up to `most_losers` losers. Up to
    `most_committees` tied committees are listed.

    By default it may use what the count left of its time limit, but no more than a sixth of that
    limit or ten times the count's time, whichever is longer. Ctrl-C ends it too, as does
    `progress` by returning True. What is not proved by then is None.
    """
    if not isinstance(result, Result):
        raise InputError("explain() needs the result of fairseat.elect.")
    if depth not in list(Depth):
        raise InputError(f"depth is {quoted(depth)}. Use unconstrained, summary or full.")
    _require_whole(most_losers, "most_losers", 0)
    _require_whole(most_committees, "most_committees", 1)
    asked = None if candidates is None else _positions(result.count, candidates)
    seconds = default_time_limit(result) if time_limit is None else checked_time_limit(time_limit)
    clock = Clock(seconds, progress)
    with clock.stopping_on_ctrl_c():
        return _explain(
            WhatIfSolver(result, clock), Depth(depth), asked, most_losers, most_committees
        )


def default_time_limit(result: Result) -> float:
    if result.stopped is Stop.INTERRUPTED:
        return 0.0
    limit = result.count.options.time_limit
    patience = max(limit * _PART_OF_LIMIT, result.seconds * _TIMES_THE_COUNT)
    return max(0.0, min(limit - result.seconds, patience))


def _require_whole(number: Any, name: str, least: int) -> None:
    if not isinstance(number, int | np.integer) or number < least:
        raise InputError(f"{name} is {number!r}. Give a whole number from {least} up.")


def _positions(count: Count, candidates: Any) -> list[int]:
    is_several = isinstance(candidates, Iterable) and not isinstance(candidates, str)
    resolved, positions = count.resolved, set()
    for candidate in candidates if is_several else [candidates]:
        at = resolved.everybody.position(candidate)
        if at in resolved.sitting_at:
            raise InputError(f"{quoted(candidate)} is a sitting member, and so did not stand.")
        positions.add(int(np.searchsorted(resolved.standing_at, at)))
    return sorted(positions)


def _explain(
    what_if: WhatIfSolver,
    depth: Depth,
    asked: list[int] | None,
    most_losers: int,
    most_committees: int,
) -> Explanation:
    count = what_if.count
    with what_if.using_share(1 if depth is Depth.UNCONSTRAINED else 0.6):
        free, is_closest = without_quotas(what_if)
    ties = Ties(what_if, most_committees)
    if depth is not Depth.UNCONSTRAINED:
        with what_if.using_share(1 if depth is Depth.SUMMARY else 0.5):
            ties.settle()
    quotas: tuple[QuotaCost, ...] = ()
    attributes: tuple[AttributeCost, ...] = ()
    verdicts: tuple[Verdict, ...] = ()
    if depth is Depth.FULL:
        notable = {*(free.committee if free else ()), *(c for tied in ties.listed for c in tied)}
        ranked = _by_support(what_if, notable, asked, most_losers)
        judge = Verdicts(what_if, ranked)
        # Those whom the quotas moved will ask first, so they are answered first.
        moved = set(what_if.elected).symmetric_difference(free.committee) if free else set()
        with what_if.using_share(0.5):
            early = {at: judge.on(at) for at in ranked if at in moved}
        with what_if.using_share(0.5):
            costs = Costs(what_if, free.bound if free else None)
            attributes, quotas = costs.attributes(), costs.quotas()
        verdicts = tuple(early.get(at) or judge.on(at) for at in ranked)

    def ids(members: Committee | None) -> tuple[Id, ...] | None:
        return None if members is None else count.ids(members)

    return Explanation(
        depth=depth,
        complete=what_if.complete,
        unit=what_if.sentences.unit,
        unconstrained=None if free is None else _unconstrained(count, free, is_closest),
        **_price(what_if, free),
        tied=ties.tied,
        optimal_committees=tuple(map(count.ids, ties.listed)),
        all_optima_listed=ties.all_listed,
        in_every_optimum=ids(ties.in_every),
        in_some_optimum=ids(ties.in_some),
        tie_sentence=ties.sentence,
        quotas=quotas,
        attributes=attributes,
        verdicts=verdicts,
        unexplained=len(count.candidates) - len(verdicts),
        seconds=what_if.clock.elapsed,
    )


def _by_support(
    what_if: WhatIfSolver, notable: set[int], asked: list[int] | None, most_losers: int
) -> list[int]:
    """Who gets a verdict: winners, then losers, by falling support. Notable losers go first."""
    totals = total_points(what_if.count)
    ranking = np.arange(what_if.constraints.size)
    if totals is not None:
        ranking, _ = heaviest_first(totals.numerators, None)
    if asked is None:
        losers = ranking[~np.isin(ranking, what_if.elected)]
        losers = losers[np.argsort(~np.isin(losers, list(notable)), kind="stable")]
        asked = [*what_if.elected, *losers[:most_losers].tolist()]
    ranking = ranking[np.isin(ranking, asked)]
    winners_first = np.argsort(~np.isin(ranking, what_if.elected), kind="stable")
    return [int(at) for at in ranking[winners_first]]


def _unconstrained(count: Count, free: Solution, is_closest: bool) -> Unconstrained:
    status = Status.OPTIMAL if free.proved else Status.FEASIBLE
    bound = None if free.bound is None else plain(free.bound)
    return Unconstrained(count.ids(free.committee), plain(free.score), status, bound, is_closest)


def _price(what_if: WhatIfSolver, free: Solution | None) -> dict[str, Any]:
    """The fields that compare the two committees, which takes a proof of both."""
    if free is None or not free.proved or not what_if.is_optimal:
        why = NOT_SETTLED if what_if.is_optimal else NOT_OPTIMAL
        sentence = what_if.sentences.unknown_cost("the quotas", why)
        if not what_if.count.resolved.limits:
            sentence = what_if.sentences.price(Fraction(0), None, ((), ()))
        unknown = dict.fromkeys(["entered", "left", "price_of_fairness", "price_share"])
        return {**unknown, "price_sentence": sentence}
    price = free.score - what_if.score
    share = float(price / free.score) if free.score > 0 else None if price else 0.0
    left, entered = what_if.moves(free.committee)
    return {
        "entered": what_if.count.ids(entered),
        "left": what_if.count.ids(left),
        "price_of_fairness": plain(price),
        "price_share": share,
        "price_sentence": what_if.sentences.price(price, share, (left, entered)),
    }

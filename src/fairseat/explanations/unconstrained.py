"""The committee that would have won without quotas."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np

from fairseat.counting.result import Stop
from fairseat.explanations.what_if import Inquiry, Unknown
from fairseat.quotas.constraints import as_committee
from fairseat.rules.additive import AdditiveScore
from fairseat.solvers.base import Search, Solution
from fairseat.solvers.paper.disjoint_additive import heaviest_first

_MOST_ENTRIES_WORTH_A_PROOF = 50_000


def without_quotas(inquiry: Inquiry) -> tuple[Solution | None, bool]:
    """The best committee found, and whether it is proved the closest optimum to the elected one.

    Among the closest, the count's own tie-break decides.
    """
    score, result = inquiry.problem.score, inquiry.result
    if isinstance(score, AdditiveScore):
        return _heaviest(inquiry, score), True
    if not len(inquiry.constraints):
        bound = None if result.bound is None else Fraction(result.bound)
        return Solution(inquiry.elected, inquiry.score, bound), inquiry.is_optimal

    free = inquiry.constraints.only([])
    # Who settled for an approximation in a large election does not want to wait for a proof here.
    is_large = score.entries > _MOST_ENTRIES_WORTH_A_PROOF
    is_rough = is_large and result.stopped is Stop.FINISHED and not inquiry.is_optimal
    search = Search(gap=inquiry.count.options.gap)
    try:
        found = inquiry.search(free, search, "greedy" if is_rough else "auto")
    except Unknown:
        return None, False
    assert found is not None
    if found.score <= inquiry.score:
        found = replace(found, committee=inquiry.elected, score=inquiry.score)
    inquiry.complete &= found.proved
    if not found.proved or found.committee == inquiry.elected or found.tied is False:
        return found, found.proved
    return _closest(inquiry, found)


def _closest(inquiry: Inquiry, optimum: Solution) -> tuple[Solution, bool]:
    free = inquiry.constraints.only([])
    try:
        if inquiry.reaching(free.excluding(optimum.committee), optimum.score) is None:
            return optimum, True
    except Unknown:
        return optimum, False
    committee, is_closest = inquiry.closest(free, optimum, free.seats - 1)
    if is_closest and inquiry.count.order is not None:
        as_close = free.requiring(inquiry.elected, inquiry.overlap(committee))
        best = optimum.score
        search = Search(order=inquiry.count.order, floor=best, ceiling=best, start=committee)
        with suppress(Unknown):
            first = inquiry.search(as_close, search)
            committee = first.committee if first and first.score == best else committee
    return replace(optimum, committee=committee), is_closest


def _heaviest(inquiry: Inquiry, score: AdditiveScore) -> Solution:
    """One sort, which needs no time from the clock."""
    order = np.arange(score.size) if inquiry.count.order is None else inquiry.count.order
    elected_first = order[np.argsort(~np.isin(order, inquiry.elected), kind="stable")]
    ranking, _ = heaviest_first(score.totals.numerators, elected_first)
    committee = as_committee(ranking[: score.seats])
    total = score.exact(committee)
    inquiry.meet(committee, total)
    return Solution(committee, total, total)

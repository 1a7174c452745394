"""What each quota costs, and all quotas on one attribute together."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction

import numpy as np

from fairseat.explanations.findings import Alternative, AttributeCost, QuotaCost
from fairseat.explanations.sentences import NOT_OPTIMAL, NOT_SETTLED
from fairseat.explanations.what_if import Inquiry, Unknown
from fairseat.model.numbers import Number, plain
from fairseat.quotas.constraints import Constraints
from fairseat.quotas.wording import by_attribute
from fairseat.solvers.base import Solution
from fairseat.solvers.structure import has_maximum, has_minimum


class Costs:
    """`ceiling` is a bound on the score without any quota, if one is known."""

    def __init__(self, inquiry: Inquiry, ceiling: Fraction | None) -> None:
        self._inquiry, self._ceiling = inquiry, ceiling
        self._all = inquiry.count.problem.constraints
        self._restrictive = has_minimum(self._all) | has_maximum(self._all)
        self._is_free = np.zeros(len(self._all), bool)
        if inquiry.is_optimal:
            self._is_free = ~self._restrictive | (ceiling == inquiry.score)

    def quotas(self) -> tuple[QuotaCost, ...]:
        inquiry = self._inquiry
        if inquiry.is_optimal:
            with suppress(Unknown), inquiry.sharing(0.5):
                self._clear_slack_quotas()
        return tuple(
            QuotaCost(q.group, q.min, q.max, q.seats, *self._cost([at], inquiry.voice.quota(at)))
            for at, q in enumerate(inquiry.result.quotas)
        )

    def attributes(self) -> tuple[AttributeCost, ...]:
        return tuple(
            AttributeCost(name, *self._cost(family, f"the quotas on {name}", is_family=True))
            for name, family in by_attribute(self._inquiry.count.framework.limits).items()
            if len(family) > 1
        )

    def _clear_slack_quotas(self) -> None:
        """Drop at once the quotas with room to spare: if nothing is gained, none has a cost.

        Room to spare alone proves nothing, as a far better committee may break such a quota.
        """
        counts = self._all.counts(self._inquiry.elected)
        at_least = has_minimum(self._all) & (counts == self._all.lower)
        at_most = has_maximum(self._all) & (counts == self._all.upper)
        slack = np.flatnonzero(~self._is_free & ~at_least & ~at_most)
        while len(slack) > 1:
            best = self._best(self._without(slack.tolist()))
            if best.score == self._inquiry.score:
                self._is_free[slack] = True
                return
            slack = np.setdiff1d(slack, self._all.broken_by(best.committee))

    def _without(self, dropped: Sequence[int]) -> Constraints:
        return self._all.only(np.setdiff1d(np.flatnonzero(self._restrictive), dropped))

    def _best(self, constraints: Constraints) -> Solution:
        best = self._inquiry.best(constraints, self._ceiling)
        assert best is not None  # the elected committee is one
        return best

    def _cost(
        self, dropped: Sequence[int], name: str, is_family: bool = False
    ) -> tuple[Number | None, Alternative | None, str]:
        inquiry, voice = self._inquiry, self._inquiry.voice
        if not inquiry.is_optimal:
            return None, None, voice.unknown_cost(name, NOT_OPTIMAL)
        if self._ceiling == inquiry.score or (not is_family and self._is_free[dropped[0]]):
            return 0, None, voice.no_cost(name)
        try:
            inquiry.check_time()
            with inquiry.sharing(0.5):
                constraints = self._without(dropped)
                best = self._best(constraints)
                if best.score == inquiry.score:
                    self._is_free[list(dropped)] = True
                    return 0, None, voice.no_cost(name)
                committee, _ = inquiry.closest(constraints, best, constraints.seats - 1)
        except Unknown:
            return None, None, voice.unknown_cost(name, NOT_SETTLED)
        cost = best.score - inquiry.score
        sentence = voice.cost(name, cost, inquiry.moves(committee))
        return plain(cost), inquiry.alternative(committee, best.score), sentence

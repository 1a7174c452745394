"""Why each candidate won or lost."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction

import numpy as np

from fairseat.counting.result import Status
from fairseat.explanations.findings import Verdict
from fairseat.explanations.neighbours import Neighbours
from fairseat.explanations.sentences import NOT_OPTIMAL, NOT_SETTLED
from fairseat.explanations.what_if import Inquiry, Unknown
from fairseat.model.numbers import plain
from fairseat.quotas.candidate_types import Kinds
from fairseat.quotas.constraints import Committee
from fairseat.quotas.forced import Fates
from fairseat.rules.additive import AdditiveScore


class Verdicts:
    """For the candidates in `asked`. What the quotas force is known even without an optimum."""

    def __init__(self, inquiry: Inquiry, asked: Sequence[int]) -> None:
        self._inquiry = inquiry
        self._elected = set(inquiry.elected)
        self._blamed: dict[int, list[int]] = {}
        self._fates: Fates | None = None
        if inquiry.result.status is not Status.RELAXED:
            kinds = Kinds(inquiry.count.problem.constraints)
            seating = np.bincount(kinds.of[list(inquiry.elected)], minlength=len(kinds.sizes))
            self._fates = Fates(kinds, seating)
            with inquiry.sharing(0.25):
                is_asked = np.isin(np.arange(len(seating)), kinds.of[list(asked)])
                self._fates.settle(inquiry.clock, is_asked)
        # Found for everybody first, so that hard questions leave each at least a bound.
        self._exchanges: dict[int, tuple[Committee, Fraction]] = {}
        with suppress(Unknown), inquiry.sharing(0.25):
            self._find_exchanges(asked if inquiry.is_optimal else [])

    def _find_exchanges(self, candidates: Sequence[int]) -> None:
        inquiry, neighbours = self._inquiry, None
        problem = inquiry.problem.under(inquiry.constraints)
        for candidate in candidates:
            inquiry.check_time()
            neighbours = neighbours or Neighbours(problem, inquiry.elected, inquiry.score)
            if committee := neighbours.best_moving(candidate):
                self._exchanges[candidate] = committee, problem.score.exact(committee)

    def on(self, candidate: int) -> Verdict:
        inquiry, forced = self._inquiry, self._is_forced(candidate)
        with suppress(Unknown), inquiry.sharing(0.5):
            if forced:
                return self._forced(candidate)
            if inquiry.is_optimal:
                return self._opposite(candidate)
        name, has_won = inquiry.count.candidates[candidate], candidate in self._elected
        if candidate in self._exchanges:
            committee, score = self._exchanges[candidate]
            most = inquiry.score - score
            sentence = inquiry.voice.bounded(candidate, most, inquiry.moves(committee))
            return Verdict(name, has_won, sentence, forced=False, cost_at_most=plain(most))
        why = NOT_SETTLED if inquiry.is_optimal else NOT_OPTIMAL
        return Verdict(name, has_won, inquiry.voice.unknown(candidate, has_won, why), forced)

    def _is_forced(self, candidate: int) -> bool | None:
        if (fates := self._fates) is None:
            return None
        kind = fates.kinds.of[candidate]
        if fates.certain[kind] or fates.impossible[kind]:
            return True
        could_differ = fates.can_lose if candidate in self._elected else fates.can_win
        return False if could_differ[kind] else None

    def _forced(self, candidate: int) -> Verdict:
        inquiry, has_won = self._inquiry, candidate in self._elected
        assert self._fates is not None
        kind = int(self._fates.kinds.of[candidate])
        if kind not in self._blamed:
            self._blamed[kind], are_needed = self._fates.blame(kind, has_won, inquiry.clock)
            inquiry.complete &= are_needed
        quotas = self._blamed[kind]
        return Verdict(
            inquiry.count.candidates[candidate],
            has_won,
            inquiry.voice.forced(candidate, has_won, quotas),
            forced=True,
            forced_by=tuple(inquiry.count.framework.limits[at].bounds for at in quotas),
        )

    def _opposite(self, candidate: int) -> Verdict:
        inquiry = self._inquiry
        if exchange := self._exchanges.get(candidate):
            if exchange[1] == inquiry.score:
                return self._settled(candidate, *exchange)
            inquiry.meet(*exchange)
        seats = int(candidate not in self._elected)
        constraints = inquiry.constraints.requiring([candidate], seats, seats)
        best = inquiry.best(constraints, inquiry.score)
        if best is None:
            return self._forced(candidate)
        committee, _ = inquiry.closest(constraints, best, constraints.seats - 1)
        return self._settled(candidate, committee, best.score)

    def _settled(self, candidate: int, opposite: Committee, score: Fraction) -> Verdict:
        inquiry, has_won = self._inquiry, candidate in self._elected
        cost, is_additive = inquiry.score - score, isinstance(inquiry.problem.score, AdditiveScore)
        return Verdict(
            inquiry.count.candidates[candidate],
            has_won,
            inquiry.voice.opposite(candidate, cost, inquiry.moves(opposite), is_additive),
            forced=False,
            cost=plain(cost),
            opposite=inquiry.alternative(opposite, score),
            # More votes lift just the committees that hold the candidate, and all of them alike.
            votes_needed=plain(cost) if is_additive and not has_won else None,
            cost_at_most=plain(cost),
        )

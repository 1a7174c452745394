"""Rule `star`: Bloc STAR, score then automatic runoff for one place after another."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from functools import cached_property, partial

import numpy as np

from fairseat.election.election import AnyElection
from fairseat.methods.condorcet import pair_table
from fairseat.methods.count import Count
from fairseat.methods.outcome import Decision, Round, RoundLog
from fairseat.methods.rounds import RoundsRule
from fairseat.methods.seat_by_seat import MOST_TOTALS, Test, choose, down_the_order, placed_before
from fairseat.methods.variants import Lot, Variant
from fairseat.model.arrays import Array, Ints, row_of_entries
from fairseat.model.ballots import Ballots, Kind, totals_of
from fairseat.model.measures import Measure
from fairseat.model.numbers import plain
from fairseat.quotas.feasibility import Feasibility
from fairseat.text.messages import _


class Star(RoundsRule):
    name = "star"
    title = _("Score, then automatic runoff")
    description = _(
        "for each seat, the top two meet head to head, by Bloc STAR with ties as in starvote"
    )
    kinds = frozenset({Kind.SCORES})

    def procedure(self, election: AnyElection, seats: int) -> str:
        return _(
            "For each place, the two with the most points among those who have no place yet go to "
            "a final. It is won by the one whom more ballots score higher. A tie for the final is "
            "settled head to head, and a tie in it by the points; after that, by who got the top "
            "score more often. These are the rules for ties of the program starvote. The seats are "
            "filled from the top of that order."
        )

    def rounds(self, count: Count, feasibility: Feasibility) -> Iterator[Round]:
        return down_the_order(count, feasibility, self._places(count, feasibility.require_time))

    def ahead_of(self, count: Count, candidate: int, require_time: Callable[[], None]) -> list[int]:
        return placed_before(candidate, self._places(count, require_time))

    def variant(self, log: RoundLog, require_time: Callable[[], None]) -> Variant | None:
        if any(each.ties for each in log.rounds):
            return _BetterVoting(log.count, require_time)
        return None

    def _places(
        self, count: Count, require_time: Callable[[], None]
    ) -> Iterator[tuple[int, Round]]:
        ballots = count.election.in_memory(self.name).ballots
        totals, weights = totals_of(ballots), ballots.weights
        top_scores = _weight_giving(ballots, len(ballots.table) - 1).take
        preferred = partial(_preferred, ballots, require_time)
        unplaced = count.priority.tolist()
        points = totals.numerators.take
        for_final: list[tuple[str, Test]] = [
            (_("head to head"), preferred),
            (_("top scores"), top_scores),
        ]
        in_final: list[tuple[str, Test]] = [(_("points"), points), (_("top scores"), top_scores)]
        while len(unplaced) > 1:
            finalists, ties = choose(
                count, unplaced, Decision.FINAL, points, lambda _: for_final, places=2
            )
            finalists = [c for c in unplaced if c in finalists]
            votes = dict(zip(finalists, preferred(finalists), strict=True))
            [winner], tie = choose(
                count, finalists, Decision.ELECTION, partial(map, votes.get), lambda _: in_final
            )
            leaders = sorted(unplaced, key=totals.numerators.__getitem__, reverse=True)
            shown = sorted({*leaders[:MOST_TOTALS], *finalists})
            final = (plain(Fraction(votes[c], weights.denominator)) for c in finalists)
            figures = count.by_id(shown, (plain(totals[c]) for c in shown))
            each = Round(
                figures, Measure.POINTS, ties=ties + tie, final=count.by_id(finalists, final)
            )
            yield winner, each
            unplaced.remove(winner)
        yield (
            unplaced[0],
            Round(count.by_id(unplaced, [plain(totals[unplaced[0]])]), Measure.POINTS),
        )


class _BetterVoting(Variant):
    service = "BetterVoting"
    difference = _(
        "BetterVoting settles a tie for the final head to head only if just two are tied, and "
        "otherwise by five-star ratings. This count goes head to head among any number, as "
        "starvote does, and then by the highest score that was given."
    )
    last_resort = _("a random draw")

    def __init__(self, count: Count, require_time: Callable[[], None]) -> None:
        self._ballots = count.election.in_memory(count.rule.name).ballots
        self._priority, self._require_time = count.priority, require_time
        self._duels: dict[frozenset[int], dict[int, int]] = {}

    def order(self, lot: Lot) -> Iterator[int]:
        points, stars, unplaced = self._points, self._five_stars, self._priority.tolist()

        def best(figures: Mapping[int, tuple[int, ...]]) -> int:
            highest = max(figures.values())
            return lot.first_of([c for c in figures if figures[c] == highest])

        while len(unplaced) > 1:
            second = sorted(points[c] for c in unplaced)[-2]
            tied = [c for c in unplaced if points[c] == second]
            duel = self._duel(tied) if len(tied) == 2 else {}
            figures = {c: (points[c], duel.get(c, 0), stars[c]) for c in unplaced}
            del figures[leader := best(figures)]
            final = self._duel([leader, best(figures)])
            winner = best({c: (final[c], points[c], stars[c]) for c in final})
            yield winner
            unplaced.remove(winner)
        yield from unplaced

    def _duel(self, two: list[int]) -> dict[int, int]:
        if (pair := frozenset(two)) not in self._duels:
            votes = _preferred(self._ballots, self._require_time, two)
            self._duels[pair] = dict(zip(two, votes, strict=True))
        return self._duels[pair]

    @cached_property
    def _points(self) -> list[int]:
        return list(totals_of(self._ballots).numerators.tolist())

    @cached_property
    def _five_stars(self) -> list[int]:
        """BetterVoting has no longer scale, so the top of one stands in for five stars."""
        table = self._ballots.table
        top = max(table.first_at_least(Fraction(5)), len(table) - 1)
        return list(_weight_giving(self._ballots, top).tolist())


def _weight_giving(ballots: Ballots, code: int) -> Array:
    """For each candidate, the numerator of the weight that gives them the score with this code."""
    is_given = ballots.codes == code
    weights = ballots.weights.take(row_of_entries(ballots.starts)[is_given])
    return weights.summed_by(ballots.candidates[is_given], ballots.size).numerators


def _preferred(ballots: Ballots, require_time: Callable[[], None], among: list[int]) -> Ints:
    """For each, the weight that scores them higher, summed over the others."""
    rising = np.sort(among)
    pairs = pair_table(ballots.among(rising), False, require_time)
    sums: Ints = pairs.astype(object).sum(axis=1)[np.searchsorted(rising, among)]
    return sums

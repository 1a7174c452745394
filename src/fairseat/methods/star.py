"""Rule `star`: Bloc STAR, score then automatic runoff for one place after another."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import partial

import numpy as np

from fairseat.methods.choosing import Test, choose
from fairseat.methods.count import Count
from fairseat.methods.pairs import pair_table
from fairseat.methods.round import Round
from fairseat.methods.rounds import RoundsRule
from fairseat.methods.seat_by_seat import MOST_TOTALS, down_the_order
from fairseat.model.arrays import Ints, row_of_entries
from fairseat.model.ballots import Kind
from fairseat.model.election import AnyElection
from fairseat.model.numbers import plain
from fairseat.model.tallies import totals_of
from fairseat.quotas.eligibility import Eligibility


class Star(RoundsRule):
    name = "star"
    title = "Score, then automatic runoff"
    description = "for each seat, the two highest totals meet head to head, as in Bloc STAR"
    kinds = frozenset({Kind.SCORES})

    def procedure(self, election: AnyElection, seats: int) -> str:
        return (
            "For each place, the two with the most points among those who have no place yet go to "
            "a final. It is won by the one whom more ballots score higher. A tie for the final is "
            "settled head to head, and a tie in it by the points; after that, by who got the top "
            "score more often. The seats are filled from the top of that order."
        )

    def rounds(self, count: Count, eligibility: Eligibility) -> Iterator[Round]:
        return down_the_order(count, eligibility, self._places(count, eligibility))

    def _places(self, count: Count, eligibility: Eligibility) -> Iterator[tuple[int, Round]]:
        ballots = count.election.in_memory(self.name).ballots
        totals, weights = totals_of(ballots), ballots.weights
        is_top = ballots.codes == len(ballots.table) - 1
        tops = weights.take(row_of_entries(ballots.starts)[is_top])
        top_scores = tops.summed_by(ballots.candidates[is_top], ballots.size).numerators.take

        def preferred(among: list[int]) -> Ints:
            """For each, the weight that scores them higher, summed over the others."""
            rising = np.sort(among)
            pairs = pair_table(ballots.among(rising), False, eligibility.require_time)
            sums: Ints = pairs.astype(object).sum(axis=1)[np.searchsorted(rising, among)]
            return sums

        unplaced = count.priority.tolist()
        points = totals.numerators.take
        for_final: list[tuple[str, Test]] = [
            ("head to head", preferred),
            ("top scores", top_scores),
        ]
        in_final: list[tuple[str, Test]] = [("points", points), ("top scores", top_scores)]
        while len(unplaced) > 1:
            finalists, ties = choose(
                count, unplaced, "the final", points, lambda _: for_final, places=2
            )
            finalists = [c for c in unplaced if c in finalists]
            votes = dict(zip(finalists, preferred(finalists), strict=True))
            [winner], tie = choose(
                count, finalists, "election", partial(map, votes.get), lambda _: in_final
            )
            leaders = sorted(unplaced, key=totals.numerators.__getitem__, reverse=True)
            shown = sorted({*leaders[:MOST_TOTALS], *finalists})
            final = (plain(Fraction(votes[c], weights.denominator)) for c in finalists)
            figures = count.by_id(shown, (plain(totals[c]) for c in shown))
            each = Round(figures, "points", ties=ties + tie, final=count.by_id(finalists, final))
            yield winner, each
            unplaced.remove(winner)
        yield unplaced[0], Round(count.by_id(unplaced, [plain(totals[unplaced[0]])]), "points")

"""The Condorcet rules `schulze` and `condorcet-irv`: one order from the pairs, then the quotas."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache, cached_property
from itertools import groupby, tee

import numpy as np

from fairseat.election.election import AnyElection
from fairseat.methods.count import Count
from fairseat.methods.outcome import Decision, Round, RoundLog, Tie
from fairseat.methods.rounds import RoundsRule
from fairseat.methods.seat_by_seat import (
    Figures,
    choose,
    down_the_order,
    placed_before,
    seat_by_seat,
)
from fairseat.methods.variants import Lot, Variant
from fairseat.model.arrays import (
    Array,
    Floats,
    Ints,
    Mask,
    row_blocks,
    row_of_entries,
    run_starts,
    starts_of,
    sums_by_row,
)
from fairseat.model.ballots import Ballots, first_choices
from fairseat.model.candidates import Id
from fairseat.model.errors import InputError
from fairseat.model.measures import Measure
from fairseat.model.numbers import Amounts, Number, plain
from fairseat.quotas.feasibility import Feasibility
from fairseat.rules.base import RANKINGS
from fairseat.text.messages import _, private, sentences

MOST_COMPARED = 1000
_CELLS_A_BLOCK = 1 << 20
# In entries of ballots read. Long cycles among the losers must not cost the winners their count.
_MOST_WORK_FOR_LOSERS = 300_000_000
_BEATS = _("One candidate beats another if more ballots rank them higher than lower.")


def pair_table(ballots: Ballots, unranked_abstain: bool, require_time: Callable[[], None]) -> Array:
    """At [a, b], the numerator of the weight of the ballots that put a above b.

    Those whom a ballot leaves out come last on it, unless it abstains on every pair with them.
    """
    size, weights = ballots.size, ballots.weights.numerators
    if size > MOST_COMPARED:
        raise InputError(
            _(
                "This count would compare {size:,} candidates head to head, and the most is "
                "{most:,}. Choose another rule with {--rule}.",
                size=size,
                most=MOST_COMPARED,
            )
        )
    table = np.zeros((size, size), weights.dtype)
    # Floats add whole numbers exactly up to here, and their products are much faster.
    factors = weights.astype(np.float64) if weights.sum() < 2**53 else weights
    for first in range(0, len(ballots), step := _CELLS_A_BLOCK // size):
        require_time()
        starts = ballots.starts[first : first + step + 1]
        span = slice(starts[0], starts[-1])
        marks = np.zeros((len(starts) - 1, size), np.min_scalar_type(len(ballots.table) + 1))
        codes = ballots.codes[span].astype(marks.dtype)
        marks[row_of_entries(starts), ballots.candidates[span]] = codes + 1
        rivals = np.where(marks, marks, len(ballots.table) + 1) if unranked_abstain else marks
        for candidate in range(size):
            rows = np.flatnonzero(marks[:, candidate])
            above = factors[first + rows] @ (marks[rows, candidate, None] > rivals[rows])
            table[candidate] += above.astype(np.int64 if above.dtype == float else above.dtype)
    return table


class CondorcetRule(RoundsRule, ABC):
    kinds = RANKINGS
    own_options = ("unranked",)

    @abstractmethod
    def ranked(
        self, count: Count, feasibility: Feasibility, pairs: Array
    ) -> tuple[list[int], Iterator[Round]]:
        """The candidates in order, and the rounds that fill the seats from it."""

    def pairs(self, count: Count, require_time: Callable[[], None]) -> Array:
        if pair_table not in count.shared:
            ballots, abstains = (
                count.election.in_memory(self.name).ballots,
                count.unranked == "abstain",
            )
            count.shared[pair_table] = pair_table(ballots, abstains, require_time)
        table: Array = count.shared[pair_table]
        return table

    def rounds(self, count: Count, feasibility: Feasibility) -> Iterator[Round]:
        ballots = count.election.in_memory(self.name).ballots
        pairs = self.pairs(count, feasibility.require_time)
        ranking, rounds = self.ranked(count, feasibility, pairs)
        ids, denominator = count.candidates.ids, ballots.weights.denominator
        table = {
            a: {b: plain(Fraction(n, denominator)) for b, n in zip(ids, row, strict=True) if b != a}
            for a, row in zip(ids, pairs.tolist(), strict=True)
        }
        yield replace(next(rounds), pairs=table, ranking=count.ids(ranking))
        yield from rounds

    def notes(self, count: Count, rounds: Sequence[Round]) -> Iterator[str]:
        if count.options.unranked is None and count.unranked == "abstain":
            yield sentences(
                _(
                    'The file has "no opinion" as an answer, so a ballot counts for a pair only if '
                    "it ranks both."
                ),
                private(_("To put the unranked last, use {--unranked=last}.")),
            )


class Schulze(CondorcetRule):
    name = "schulze"
    title = _("Head to head, by Schulze's method")
    description = _(
        "a Condorcet order, in which cycles are settled by the strongest chains of wins"
    )
    lowest_wins = True

    def procedure(self, election: AnyElection, seats: int) -> str:
        return sentences(
            _BEATS,
            _(
                "Such a win is as strong as the ballots for it, and a chain of wins is as "
                "strong as its weakest link. A candidate has a defeat for each rival whose "
                "strongest "
                "chain to them is stronger than their own chain back. The seats go to the fewest "
                "defeats."
            ),
        )

    def ranked(
        self, count: Count, feasibility: Feasibility, pairs: Array
    ) -> tuple[list[int], Iterator[Round]]:
        defeats = _defeats(pairs, feasibility.require_time)
        ranking = sorted(count.priority.tolist(), key=defeats.__getitem__)
        return ranking, seat_by_seat(count, feasibility, _Defeats(defeats))

    def ahead_of(self, count: Count, candidate: int, require_time: Callable[[], None]) -> list[int]:
        defeats = _defeats(self.pairs(count, require_time), require_time)
        return list(np.flatnonzero(defeats < defeats[candidate]).tolist())


def _defeats(pairs: Array, require_time: Callable[[], None]) -> Ints:
    # Only the order of the strengths matters, so small numbers stand in for them.
    links = np.where(pairs > pairs.T, pairs, 0)
    paths = np.unique(links, return_inverse=True)[1].reshape(links.shape).astype(np.int32)
    for via in range(len(paths)):
        require_time()
        np.maximum(paths, np.minimum(paths[:, via, None], paths[via]), out=paths)
    defeats: Ints = (paths > paths.T).sum(axis=0)
    return defeats


class _Defeats(Figures):
    measure = Measure.DEFEATS
    depend_on_order = False
    lowest_wins = True

    def __init__(self, defeats: Ints) -> None:
        self._defeats = defeats

    def estimates(self, candidates: Ints) -> Floats:
        return self._defeats[candidates].astype(np.float64)

    def exact(self, candidates: list[int]) -> list[int]:
        return list(self._defeats[candidates].tolist())

    def elect(self, candidate: int) -> None:
        """The defeats are counted once, among all who stand."""


class CondorcetIrv(CondorcetRule):
    name = "condorcet-irv"
    title = _("Head to head, then instant runoff")
    description = _(
        "a Condorcet order by Benham's method, in which first preferences settle cycles"
    )

    def procedure(self, election: AnyElection, seats: int) -> str:
        return sentences(
            _BEATS,
            _(
                "Each place in the order goes to whoever beats all others who have no place "
                "yet. If nobody does, the one with the fewest first preferences among them is set "
                "aside for this place, and so on until somebody beats all who are left. Equal "
                "ranks "
                "share a first preference. The seats are filled from the top of that order. This "
                "is "
                "Benham's method."
            ),
        )

    def variant(self, log: RoundLog, require_time: Callable[[], None]) -> Civs | None:
        count, pairs = log.count, log.rounds[0].pairs
        assert pairs is not None
        # A list's rounds do not say who was set aside.
        if count.resolved.is_list or any(each.set_aside for each in log.rounds):
            return Civs(count, pairs, require_time)
        return None

    def ranked(
        self, count: Count, feasibility: Feasibility, pairs: Array
    ) -> tuple[list[int], Iterator[Round]]:
        for_seats, places = tee(self._places(count, pairs, feasibility.require_time))
        rounds, ranking, work = list(down_the_order(count, feasibility, for_seats)), [], 0
        entries = len(count.election.in_memory(self.name).ballots.candidates)
        for candidate, each in places:
            ranking.append(candidate)
            work += len(each.set_aside or ()) * (entries + 200 * len(pairs))
            if (count.draws or work > _MOST_WORK_FOR_LOSERS) and len(ranking) >= len(rounds):
                break
        return ranking, iter(rounds)

    def ahead_of(self, count: Count, candidate: int, require_time: Callable[[], None]) -> list[int]:
        pairs = self.pairs(count, require_time)
        return placed_before(candidate, self._places(count, pairs, require_time))

    def _places(
        self, count: Count, pairs: Array, require_time: Callable[[], None]
    ) -> Iterator[tuple[int, Round]]:
        ballots, beats = count.election.in_memory(self.name).ballots, pairs > pairs.T

        @cache  # one cycle can come up again for many places
        def first_preferences(among: frozenset[int]) -> Amounts:
            kept = np.isin(np.arange(ballots.size), list(among))[ballots.candidates]
            starts, codes = starts_of(sums_by_row(ballots.starts, kept)), ballots.codes[kept]
            rest = replace(ballots, starts=starts, candidates=ballots.candidates[kept], codes=codes)
            return first_choices(rest)

        unplaced, placed, left = count.priority.tolist(), list[int](), list[int]()

        def state() -> Hashable:
            return tuple(placed), frozenset(left)

        while unplaced:
            left, aside, ties = unplaced.copy(), dict[int, Number](), list[Tie]()
            wins = beats[:, left].sum(axis=1)
            totals = count.by_id(sorted(left), wins[sorted(left)].tolist())
            while wins[left].max() < len(left) - 1:
                require_time()
                firsts = first_preferences(frozenset(left))
                fewest = (-firsts.numerators).take
                [last], tie = choose(count, left[::-1], Decision.SETTING_ASIDE, fewest, state=state)
                aside[last], ties = plain(firsts[last]), [*ties, *tie]
                left.remove(last)
                wins -= beats[:, last]
            winner = left[int(wins[left].argmax())]
            set_aside = count.by_id(aside, aside.values()) or None
            yield winner, Round(totals, Measure.WINS, ties=tuple(ties), set_aside=set_aside)
            unplaced.remove(winner)
            placed.append(winner)


class Civs(Variant):
    """The fewest first ranks on the ballots as cast are set aside, then the fewest second ranks."""

    service = "CIVS"
    difference = _(
        "Since 2024, CIVS sets candidates aside by their ranks on the ballots as cast. This count "
        "follows Benham's method, which counts the first preferences afresh among those left."
    )
    last_resort = _("the order in which the candidates are listed")

    def __init__(
        self,
        count: Count,
        pairs: Mapping[Id, Mapping[Id, Number]],
        require_time: Callable[[], None],
    ) -> None:
        self._count, self._pairs, self._require_time = count, pairs, require_time

    def order(self, lot: Lot) -> Iterator[int]:
        is_unplaced = np.ones(len(self._beats), bool)
        while is_unplaced.any():
            winner = self._winner_among(is_unplaced.copy(), lot)
            yield winner
            is_unplaced[winner] = False

    def _winner_among(self, is_left: Mask, lot: Lot) -> int:
        beats = self._beats
        wins = beats[:, is_left].sum(axis=1)
        while not (winners := np.flatnonzero(is_left & (wins == is_left.sum() - 1))).size:
            self._require_time()
            level = next(level for level in self._weakest_first if is_left[level].any())
            aside, is_stronger = [c for c in level if is_left[c]], is_left.copy()
            is_stronger[aside] = False
            # The order in which equals go matters only if one of them could win before they all do.
            if beats[aside][:, is_stronger].all(axis=1).any():
                aside = [lot.first_of(aside)]
            is_left[aside] = False
            wins -= beats[:, aside].sum(axis=1)
        return int(winners[0])

    @cached_property
    def _beats(self) -> Mask:
        ids, pairs, rows = self._count.candidates.ids, self._pairs, []
        for a in ids:
            self._require_time()
            rows.append([a != b and pairs[a][b] > pairs[b][a] for b in ids])
        return np.array(rows)

    @cached_property
    def _weakest_first(self) -> list[list[int]]:
        """Lists of those whose counts of all ranks are equal."""
        count = self._count
        ballots = count.election.in_memory(count.rule.name).ballots
        counts = _rank_counts(ballots, count.unranked == "last", self._require_time).__getitem__
        rising = sorted(count.priority[::-1].tolist(), key=counts)
        return [list(level) for _, level in groupby(rising, counts)]


def _rank_counts(
    ballots: Ballots, unranked_last: bool, require_time: Callable[[], None]
) -> list[list[int]]:
    """How often each candidate has each rank, up to a common factor and a constant for each rank.

    Equals share a rank, and the next rank follows them without a gap.
    """
    size, sums = ballots.size, Counter[int]()
    for first, last in row_blocks(ballots.starts):
        require_time()
        span = slice(ballots.starts[first], ballots.starts[last])
        starts = ballots.starts[first : last + 1] - span.start
        rows, candidates = row_of_entries(starts), ballots.candidates[span]
        leads = run_starts(rows, ballots.codes[span])
        ties, weights = np.cumsum(leads) - 1, ballots.weights.numerators[first:last][rows]
        shares = [(np.bincount(ties)[ties], ties - ties[starts[rows]], candidates, weights)]
        if unranked_last:
            # To give the unranked a share is to give it to everybody, and take it from the ranked.
            unranked, after = size - np.diff(starts)[rows], sums_by_row(starts, leads)[rows]
            at = unranked > 0
            shares.append((unranked[at], after[at], candidates[at], -weights[at]))
        for sharers, ranks, holders, amounts in shares:
            cells, cell_of = np.unique(
                (sharers.astype(np.int64) * size + ranks) * size + holders, return_inverse=True
            )
            totals = np.zeros(len(cells), amounts.dtype)
            np.add.at(totals, cell_of, amounts)
            sums.update(dict(zip(cells.tolist(), totals.tolist(), strict=True)))

    common = math.lcm(*{cell // size**2 for cell in sums})
    counts = [[0] * size for _ in range(size)]
    for cell, total in sums.items():
        require_time()
        counts[cell % size][cell // size % size] += total * (common // (cell // size**2))
    return counts

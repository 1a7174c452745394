"""Rule `meek`: the Proportional Representation Foundation's reference rule for Meek STV.

Distributing the ballots by keep factors costs as much as they have distinct beginnings.
A ballot skips the excluded, passes through the elected, and rests at the first rank that has a
hopeful. Ballots that agree that far are rounded alike, so they share a path in a tree, and an
iteration visits each node once. Only the ballots of somebody newly elected or excluded ever move.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from fairseat.election.election import AnyElection
from fairseat.methods.count import Count
from fairseat.methods.equal_ranks import ONE, EqualRanks
from fairseat.methods.outcome import Round
from fairseat.methods.transfers import (
    NEGLIGIBLE,
    Preferences,
    TransferCount,
    TransferRule,
    tied_with_previous,
)
from fairseat.model.arrays import Array, Ints, Mask, entries_of_rows, starts_of, sums_by_row
from fairseat.model.ballots import Ballots
from fairseat.model.numbers import plain, whole_array
from fairseat.quotas.feasibility import Feasibility
from fairseat.text.messages import _


class Meek(TransferRule):
    name = "meek"
    title = _("Single transferable vote, by Meek's method")
    description = _(
        "as stv, but the elected go on receiving votes and passing on what they can spare"
    )

    def procedure(self, election: AnyElection, seats: int) -> str:
        return _(
            "Each ballot goes down its ranking. A candidate who is still hopeful keeps all that "
            "reaches them, an excluded one nothing, and an elected one a part: their keep factor. "
            "Equal ranks count as all their orders in equal parts. The threshold is the votes that "
            "candidates hold divided by {seats}, plus 0.000000001. Whoever reaches it is elected, "
            "and the keep factors are lowered until the elected hold only the threshold. If that "
            "elects nobody, the candidate with the fewest votes is excluded. Once only as many are "
            "left as seats are open, they are elected. The count has nine decimals.",
            seats=seats + 1,
        )

    def rounds(self, count: Count, feasibility: Feasibility) -> Iterator[Round]:
        return _Rounds(count, feasibility, count.election.in_memory(self.name).ballots).rounds()


class _Rounds(TransferCount):
    def __init__(self, count: Count, feasibility: Feasibility, ballots: Ballots) -> None:
        self._tree = BallotTree(ballots)
        super().__init__(count, feasibility, ballots.weights, ONE * self._tree.parts)
        self._keep = np.full(len(self.totals), ONE, np.int64)
        self._iterate()

    def transfer_from(self, excluded: list[int]) -> Round:
        self._keep[excluded] = 0
        self._iterate()
        return Round()

    def transfer_surplus(self) -> Round | None:
        if not self.has_surplus():
            return None
        self._iterate()
        return Round(surplus_of=self.count.ids(self.feasibility.elected))

    def has_surplus(self) -> bool:
        is_new = len(self.feasibility.elected) > self._elected_in_last_iteration
        return is_new and not self._is_negligible(self._surplus())

    def fingerprint(self) -> Hashable:
        return self._keep.tobytes(), self._elected_in_last_iteration

    def tie_margin(self) -> int:
        return self._surplus()

    def closed(self, opening: Round) -> Round:
        if self.count.is_brief:
            return super().closed(opening)
        elected = list(self.feasibility.elected)
        factors = (plain(Fraction(int(self._keep[member]), ONE)) for member in elected)
        return replace(super().closed(opening), keep_factors=self.count.by_id(elected, factors))

    def _iterate(self) -> None:
        """Distribute and lower the keep factors, until there is something to decide."""
        feasibility, scale = self.feasibility, self.unit // ONE
        self._elected_in_last_iteration = len(feasibility.elected)
        self._tree.grow(self._keep > 0, feasibility.elected)
        is_decided = len(feasibility.hopefuls) == feasibility.open_seats or feasibility.ineligible()
        previous = math.inf
        while True:
            self.totals = self._tree.distribute(self._keep)
            threshold = int(self.totals[:-1].sum()) // (scale * (self.count.seats + 1)) + 1
            self.threshold = threshold * scale
            surplus = self._surplus()
            if is_decided or self.reaching() or self._is_negligible(surplus) or surplus >= previous:
                return
            feasibility.require_time()
            previous = surplus
            for member in feasibility.elected:
                # The reference rule rounds up twice: the product, and then the quotient.
                product = -(-int(self._keep[member]) * threshold // ONE)
                total = max(1, int(self.totals[member]))
                self._keep[member] = min(ONE, -(-product * self.unit // total))

    def _surplus(self) -> int:
        return max(0, sum(int(self.totals[c]) - self.threshold for c in self.feasibility.elected))

    def _is_negligible(self, surplus: int) -> bool:
        return surplus * NEGLIGIBLE < self.unit


class _Level:
    """The nodes at one depth. A node's key is made of its parent and its rank, and never moves."""

    def __init__(self, weights: Array) -> None:
        self.keys, self.weights = np.zeros(0, np.int64), weights[:0]

    def add(self, keys: Ints, weights: Array) -> Ints:
        """Send ballots through these nodes, making those that are new; returns their numbers."""
        distinct, key_of = np.unique(keys, return_inverse=True)
        new = np.setdiff1d(distinct, self.keys, assume_unique=True)
        self.keys = np.append(self.keys, new)
        self.weights = np.append(self.weights, np.zeros(len(new), weights.dtype))
        order = np.argsort(self.keys, kind="stable")
        nodes: Ints = order[np.searchsorted(self.keys[order], distinct)][key_of]
        np.add.at(self.weights, nodes, weights)
        return nodes


class _Step(NamedTuple):
    """A level without the excluded: first the nodes that have one candidate left, then the ties.

    `weights` and `candidates` are those of the former.
    """

    parents: Ints
    weights: Array
    candidates: Ints


class BallotTree:
    """A rank is a set of candidates. Rank c is candidate c alone, and ties are numbered after them.

    A ballot that runs out rests with one more candidate, who stands for the non-transferable votes.
    Totals are in `parts` of a billionth, so that the hopefuls in any tie can share it exactly.
    """

    def __init__(self, ballots: Ballots) -> None:
        self._size = ballots.size + 1
        is_tied = tied_with_previous(ballots)
        followers, leaders = np.flatnonzero(is_tied), np.flatnonzero(is_tied[1:] > is_tied[:-1])
        before = np.searchsorted(followers, leaders)
        ranks = ballots.candidates[~is_tied[:-1]]
        ranks[leaders - before] = self._size + np.arange(len(leaders))
        starts = ballots.starts - np.searchsorted(followers, ballots.starts)
        tied = ballots.candidates[is_tied[1:] | is_tied[:-1]]
        self._members = np.append(np.arange(self._size), tied)
        sizes = np.diff(before, append=len(followers)) + 1
        self.parts = math.lcm(*range(1, int(sizes.max(initial=1)) + 1))
        papers = [int(ballots.weights.numerators.sum())]
        weights = ballots.weights.numerators.astype(whole_array(papers, ONE).dtype)
        self._type_of_totals = whole_array(papers, ONE * self.parts).dtype
        # The last rank is empty. Every ballot starts there, and so moves on at once.
        self._member_starts = starts_of(np.concatenate([np.ones(self._size, int), sizes, [0]]))

        valid = np.flatnonzero(np.diff(starts))
        self._choices = Preferences(ranks, starts[valid], starts[valid + 1], ballots.size)
        self._weights, self._rank = weights[valid], np.full(len(valid), -1)
        self._depth, self._parent, self._node = np.zeros((3, len(valid)), np.int64)
        self._levels: list[_Level] = []
        self._steps: list[_Step] = []
        self._ties: EqualRanks | None = None

    def grow(self, is_standing: Mask, elected: list[int]) -> None:
        """Move on the ballots that no longer rest with a hopeful."""
        sizes = sums_by_row(self._member_starts, is_standing[self._members])
        is_elected = np.zeros(self._size, bool)
        is_elected[elected] = True
        seated = sums_by_row(self._member_starts, is_elected[self._members])
        passes = (seated == sizes) & (sizes > 0)
        moving = np.flatnonzero((passes | (sizes == 0))[self._rank])
        self._pass_on(moving, passes)
        depth = 0
        while len(moving):
            if depth == len(self._levels):
                self._levels.append(_Level(self._weights))
            is_here = self._depth[moving] == depth
            rows = moving[is_here]
            self._rank[rows] = ranks = self._choices.next_of(rows, sizes > 0)
            keys = self._parent[rows] * len(sizes) + ranks
            self._node[rows] = self._levels[depth].add(keys, self._weights[rows])
            moving, depth = np.append(moving[~is_here], self._pass_on(rows, passes)), depth + 1

        def standing_in(ranks: Ints) -> Ints:
            members = self._members[entries_of_rows(self._member_starts, ranks)]
            standing: Ints = members[is_standing[members]]
            return standing

        self._steps, place_of, ties, tie_weights = [], np.zeros(1, np.int64), [], []
        for level in self._levels:
            parents, ranks = np.divmod(level.keys, len(sizes))
            single, tied = np.flatnonzero(sizes[ranks] == 1), np.flatnonzero(sizes[ranks] > 1)
            live = np.append(single, tied)
            step = _Step(place_of[parents[live]], level.weights[single], standing_in(ranks[single]))
            self._steps.append(step)
            place_of = np.zeros(len(ranks), np.int64)
            place_of[live] = np.arange(len(live))
            if len(tied):
                ties.append(ranks[tied])
                tie_weights.append(level.weights[tied])
        self._ties = None
        if ties:
            ranks, weights = np.concatenate(ties), np.concatenate(tie_weights)
            starts, members = starts_of(sizes[ranks]), standing_in(ranks)
            self._ties = EqualRanks(starts, members, weights, is_elected, self.parts)

    def distribute(self, keep: Ints) -> Array:
        """Each candidate's total under these keep factors."""
        totals, left = np.zeros(self._size, self._weights.dtype), np.array([ONE])
        ties, ties_passed = self._ties, 0
        if ties:
            ties.begin(keep)
        for parents, weights, candidates in self._steps:
            left = left.take(parents)
            single, tied = left[: len(candidates)], left[len(candidates) :]
            kept = (single * keep.take(candidates) + (ONE - 1)) // ONE
            np.add.at(totals, candidates, kept * weights)
            single -= kept
            if ties and len(tied):
                tied[:] = ties.pass_through(ties_passed, tied)
                ties_passed += len(tied)
        if ties:
            ties.add_elected_to(totals)
        in_parts: Array = totals.astype(self._type_of_totals) * self.parts
        if ties:
            ties.add_hopefuls_to(in_parts)
        return in_parts

    def _pass_on(self, rows: Ints, passes: Mask) -> Ints:
        """Send those of `rows` whose rank holds only the elected one level down, and list them."""
        passing: Ints = rows[passes[self._rank[rows]]]
        self._parent[passing] = self._node[passing]
        self._depth[passing] += 1
        return passing

"""Seats for party lists: down all lists' quotients, each for its first eligible candidate."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache, cached_property
from itertools import groupby

import numpy as np

from fairseat.election.election import AnyElection
from fairseat.election.party_lists import PartyList
from fairseat.methods.count import Count
from fairseat.methods.draws import State
from fairseat.methods.outcome import BY_TIE_BREAK, Decision, Round, Tie
from fairseat.methods.rounds import RoundsRule
from fairseat.model.ballots import Kind
from fairseat.model.measures import Measure
from fairseat.model.numbers import Amounts, plain
from fairseat.quotas.feasibility import Feasibility
from fairseat.quotas.limits import Blamed
from fairseat.rules.base import EVERY_KIND
from fairseat.text.messages import _, sentences

_MOST_TRIALS = 5


@dataclass(frozen=True)
class ListRule(RoundsRule):
    """`quotients` says how a list's are worked out. Without `divisors`, they are remainders."""

    name: str
    title: str = field(repr=False)
    description: str = field(repr=False)
    quotients: str = field(repr=False)
    divisors: range | None = field(default=None, repr=False)

    kinds = EVERY_KIND - {Kind.RANKING}
    own_options = ("lists", "list_threshold")
    seats_lists = depends_on_seats = True

    def rounds(self, count: Count, feasibility: Feasibility) -> Iterator[Round]:
        allocation, types = Allocation(count), count.resolved.constraints.types
        reasons: dict[int, tuple[Blamed, ...]] = {}

        def reason(refused: int) -> tuple[Blamed, ...]:
            """What once ruled out a type still does, and finding it is most of a count's work."""
            if types[refused] not in reasons:
                reasons[types[refused]] = feasibility.quotas_against(refused)
            return reasons[types[refused]]

        def state() -> object:
            return count.draws and count.draws.elected(feasibility.elected)

        while feasibility.open_seats:
            claimants, passed_over = allocation.next_in_line(feasibility.is_eligible)
            winner, ties = first_of(count, claimants, state)
            named = sorted([*claimants, *passed_over])
            quotients = (plain(allocation.next_quotient(allocation.list_of[c])) for c in named)
            yield Round(
                count.by_id(named, quotients),
                Measure.QUOTIENT,
                elected=count.ids([winner]),
                passed_over=count.by_id(passed_over, map(reason, passed_over)),
                ties=ties,
                party_list=allocation.list_of[winner].name,
            )
            feasibility.pass_over(passed_over)
            feasibility.elect(winner)
            allocation.seat(winner)

    def support(self, election: AnyElection, seats: int) -> Amounts | None:
        return None if election.closed_lists else super().support(election, seats)

    def procedure(self, election: AnyElection, seats: int) -> str:
        order = _(
            "A list's votes are those of its candidates together, and they are in the order of "
            "their own votes."
        )
        if election.closed_lists:
            order = _("The candidates on a list are in the order in which they were nominated.")
        seating = _(
            "Each seat goes to the highest quotient that is not yet used, and so to the next "
            "candidate on that list. A list with nobody left gets no more."
        )
        return sentences(self.quotients, seating, order)


LIST_RULES = [
    ListRule(
        "dhondt",
        _("Party lists, by d’Hondt"),
        _("seats go to lists by their votes divided by 1, 2, 3 and so on"),
        _("The quotients of a list are its votes divided by 1, 2, 3 and so on."),
        range(1, 10**9),
    ),
    ListRule(
        "sainte-lague",
        _("Party lists, by Sainte-Laguë"),
        _("seats go to lists by their votes divided by 1, 3, 5 and so on"),
        _("The quotients of a list are its votes divided by 1, 3, 5 and so on."),
        range(1, 10**9, 2),
    ),
    ListRule(
        "hare",
        _("Party lists, by Hare-Niemeyer"),
        _("each list gets its whole share of the seats, and the largest remainders the rest"),
        _(
            "A seat is worth the votes of all lists that take part, divided by the seats. The "
            "quotients of a list are its votes less the worth of 0, 1, 2 seats and so on, which "
            "gives each its whole share, and the largest remainders the rest."
        ),
    ),
]


def first_of(
    count: Count, level: Iterable[int], state: State | None = None
) -> tuple[int, tuple[Tie, ...]]:
    """Whom the tie-break prefers of some who are level, and the tie if they are several."""
    among = by_priority(count, level)
    [first] = count.settled(among, 1, state)
    tie = Tie(Decision.ELECTION, count.ids(among), count.ids([first]), BY_TIE_BREAK)
    return first, (tie,) if len(among) > 1 else ()


def by_priority(count: Count, positions: Iterable[int]) -> list[int]:
    given = list(positions)
    return given if len(given) < 2 else count.priority[np.isin(count.priority, given)].tolist()


class Allocation:
    """The seats that each list and party `holds` so far, and who is next in line.

    `lists` are those that reach the threshold. Under `hare`, the parties of a list share the seats
    that it `expects`: those that it has without quotas.
    """

    def __init__(self, count: Count, expects: Mapping[PartyList, int] | None = None) -> None:
        assert isinstance(count.rule, ListRule)
        self._count, self._divisors = count, count.rule.divisors
        below = set(count.bars.below_threshold.values())
        self.lists = [each for each in count.lists if each.name not in below]
        self.list_of = {c: each for each in count.lists for c in each.members}
        self.party_of = {c: p for each in count.lists for p in each.parties for c in p.members}
        self.holds, self._out = Counter[PartyList](), set(count.resolved.barred.tolist())
        self._expects, self.quotient = expects, cache(self._quotient)

    def seat(self, winner: int) -> None:
        self._out.add(winner)
        self.holds.update(filter(None, [self.list_of[winner], self.party_of.get(winner)]))

    def next_quotient(self, group: PartyList) -> Fraction:
        return self.quotient(group, self.holds[group])

    def _quotient(self, group: PartyList, held: int) -> Fraction:
        if self._divisors is not None:
            return Fraction(group.votes) / self._divisors[held]
        if (whole := self.list_of[group.ranks[0][0]]) is group:
            votes, seats = sum(each.votes for each in self.lists), self._count.seats
        else:
            votes, seats = whole.votes, max(1, self._expected[whole])
        return group.votes - held * Fraction(votes) / seats

    @cached_property
    def _expected(self) -> Mapping[PartyList, int]:
        """A tie between lists goes by their next candidates, who depend on the seats in turn."""
        if self._expects is not None:
            return self._expects
        expects = Counter[PartyList]()
        for __ in range(_MOST_TRIALS):
            trial = Allocation(self._count, expects)
            for __ in range(min(self._count.seats, self._count.resolved.able)):
                trial.seat(by_priority(self._count, trial.next_in_line(lambda c: True)[0])[0])
            if all(trial.holds[each] == expects[each] for each in self.lists):
                break
            expects = trial.holds
        return expects

    def next_in_line(
        self, is_eligible: Callable[[int], bool], among: Sequence[PartyList] | None = None
    ) -> tuple[list[int], list[int]]:
        """Those level for the next seat, and those passed over on the way, who are then out."""
        passed_over = list[int]()

        def first_on(group: PartyList) -> list[int]:
            if group.parties:
                return best_of(group.parties)
            for rank in group.ranks:
                waiting = [c for c in rank if c not in self._out]
                eligible = list(filter(is_eligible, waiting))
                passed_over.extend(c for c in waiting if c not in eligible)
                if eligible:
                    return eligible
            return []

        def best_of(groups: Sequence[PartyList]) -> list[int]:
            falling = sorted(groups, key=self.next_quotient, reverse=True)
            for __, level in groupby(falling, self.next_quotient):
                if found := [c for group in level for c in first_on(group)]:
                    return found
            return []

        claimants = best_of(self.lists if among is None else among)
        self._out.update(passed_over)
        return claimants, passed_over


def allocation_after(count: Count, committee: Iterable[int]) -> Allocation:
    allocation = Allocation(count)
    for member in committee:
        allocation.seat(member)
    return allocation


def successors(
    count: Count, member: int, committee: Sequence[int], entrants: Iterable[int]
) -> Iterator[tuple[int, list[Tie]]]:
    """From the member's party, then their list, then the list with the highest unused quotient."""
    allocation, left = allocation_after(count, committee), set(entrants)
    nearest = filter(None, [allocation.party_of.get(member), allocation.list_of[member]])
    for groups in (*([each] for each in nearest), allocation.lists):
        while level := allocation.next_in_line(left.__contains__, groups)[0]:
            joining, ties = first_of(count, level)
            yield joining, list(ties)
            left.remove(joining)

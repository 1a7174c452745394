"""What quotas change in a count of party lists: looking ahead, or swapping winners afterwards."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from fairseat.methods.count import Count
from fairseat.methods.outcome import BY_TIE_BREAK, Decision, Round, RoundLog, Tie
from fairseat.methods.party_lists import Allocation, allocation_after, by_priority, first_of
from fairseat.methods.rounds import count_in_rounds, count_under, feasibility_for
from fairseat.model.arrays import Ints
from fairseat.model.ballots import totals_of
from fairseat.model.candidates import Id
from fairseat.model.errors import InfeasibleQuotas
from fairseat.model.measures import Measure
from fairseat.model.numbers import plain
from fairseat.quotas.limits import Blamed, blamed_limits
from fairseat.quotas.rows import Rows, as_committee
from fairseat.quotas.words import QuotaWords
from fairseat.runtime.clock import Listener
from fairseat.statutes.options import Enforce
from fairseat.text.messages import _, private, sentences, warning


class Replacement(NamedTuple):
    """The seat that `leaving` would have had went to `joining`, because of these quotas."""

    leaving: Id
    joining: Id
    quotas: tuple[Blamed, ...]


@dataclass(frozen=True, kw_only=True)
class PartyListLog(RoundLog):
    """Under `swap`, the rounds are those of the count `without_quotas`, and then the swaps."""

    without_quotas: RoundLog

    @cached_property
    def order(self) -> tuple[Id, ...]:
        order = [c for each in self.rounds if not each.swapped for c in each.elected]
        for each in (each for each in self.rounds if each.swapped):
            order[order.index(each.excluded[0])] = each.elected[0]
        return tuple(order)

    @cached_property
    def allocation(self) -> Allocation:
        return allocation_after(self.count, self.committee)

    @cached_property
    def replacements(self) -> list[Replacement]:
        """Swaps in their order. Others from the lowest quotient up, within a list if they can."""
        if self.count.enforce is Enforce.SWAP:
            swaps = ((each, each.ruled_out or {}) for each in self.rounds if each.swapped)
            return [Replacement(c, each.elected[0], why[c]) for each, why in swaps for c in why]
        before, positions = self.without_quotas.order, self.count.candidates.positions
        leaving = [c for c in reversed(before) if c not in self.order]
        joining, pairs = [c for c in self.order if c not in before], dict[Id, Id]()
        for group_of in (self.allocation.party_of, self.allocation.list_of, None):
            for out in (c for c in leaving if c not in pairs):
                for into in joining:
                    groups = [group_of and group_of.get(positions[c]) for c in (out, into)]
                    if group_of is None or (groups[0] and groups[0] is groups[1]):
                        pairs[out] = joining.pop(joining.index(into))
                        break
        refused = {c: quotas for each in self.rounds for c, quotas in each.passed_over.items()}
        return [Replacement(c, pairs[c], refused.get(c, ())) for c in leaving]


def count_party_lists(count: Count, progress: Listener | None) -> PartyListLog:
    clock, resolved = count.clock(progress), count.resolved
    if count.enforce is not Enforce.SWAP:
        free = log = count_in_rounds(count, progress)
        if resolved.stated and not count.draws:
            free = count_under(count, resolved.without_quotas(), clock)
    else:
        feasibility_for(count, clock)  # says why, if no committee meets the quotas
        free = count_under(count, resolved.without_quotas(), clock)
        log = _after_swaps(count, free)
    facts = {each.name: getattr(log, each.name) for each in fields(log)}
    facts.update(seconds=clock.elapsed, notes=tuple(_without_votes(log)))
    return PartyListLog(**facts, without_quotas=free)


def _without_votes(log: RoundLog) -> Iterator[str]:
    """It is likelier that the file of candidates has those of other districts too."""
    if log.support is not None and (found := [c for c in log.committee if not log.support[c]]):
        cause = _(
            "elected with no vote of their own: {names}.",
            names=log.count.names(log.count.ids(found)),
        )
        advice = _("Check that {--candidates} lists only those who stood here.")
        yield warning(sentences(cause, private(advice)))


def _after_swaps(count: Count, free: RoundLog) -> RoundLog:
    members = list(free.committee)
    swaps = tuple(_swaps(count, members))
    if not count.resolved.allow(members):
        raise _stuck(count, members)
    return replace(
        free,
        count=count,
        committee=as_committee(members),
        tied=free.tied or any(each.tied for each in swaps),
        rounds=free.rounds + swaps,
        measures={**free.measures, Measure.VOTES: count.rule.unit(count.election).measure},
    )


def _swaps(count: Count, members: list[int]) -> Iterator[Round]:
    """First for the maximums, then for the minimums. `members` is kept up to date."""
    rows, votes = count.resolved.constraints, count.election.summed(totals_of)
    groups, barred = Allocation(count), set(count.resolved.barred.tolist())

    def best(among: list[int], sign: int) -> list[int]:
        top = max((sign * votes[c] for c in among), default=0)
        return [c for c in among if sign * votes[c] == top]

    def options(leaving: int, mends: Callable[[int, int], bool]) -> list[int]:
        for group in filter(None, [groups.party_of.get(leaving), groups.list_of[leaving]]):
            losers = (c for c in group.members if c not in barred and c not in members)
            if found := [c for c in losers if mends(leaving, c)]:
                return best(found, 1)
        return []

    for for_maximums in (True, False):
        while True:
            held = rows.counts(members)
            broken = np.flatnonzero(held > rows.upper if for_maximums else held < rows.lower)
            mends = partial(_mends, rows, held, for_maximums)
            level = best([c for c in members if options(c, mends)] if len(broken) else [], -1)
            if not level:
                break
            level = by_priority(count, level)[::-1]
            [leaving] = count.settled(level, 1)
            joining, ties = first_of(count, options(leaving, mends))
            if len(level) > 1:
                among, chosen = count.ids(level[::-1]), count.ids([leaving])
                ties = (Tie(Decision.REPLACEMENT, among, chosen, BY_TIE_BREAK), *ties)
            mended = np.intersect1d(broken, rows.groups_of(leaving if for_maximums else joining))
            yield Round(
                count.by_id([leaving, joining], (plain(votes[c]) for c in (leaving, joining))),
                elected=count.ids([joining]),
                excluded=count.ids([leaving]),
                ruled_out={
                    count.candidates[leaving]: blamed_limits(count.resolved, mended.tolist())
                },
                ties=ties,
                party_list=groups.list_of[joining].name,
                swapped=True,
            )
            members[members.index(leaving)] = joining


def _mends(rows: Rows, held: Ints, for_maximums: bool, leaving: int, joining: int) -> bool:
    """Whether a group that has too many gives up a seat, or one that lacks some gets one."""
    loses, gains = rows.groups_of(leaving), rows.groups_of(joining)
    can_take, can_spare = held[gains] < rows.upper[gains], held[loses] > rows.lower[loses]
    if for_maximums:
        return bool((held[loses] > rows.upper[loses]).any() and can_take.all())
    return bool((held[gains] < rows.lower[gains]).any() and can_spare.all())


def _stuck(count: Count, members: list[int]) -> InfeasibleQuotas:
    broken = count.resolved.constraints.broken_by(members).tolist()
    reason = _(
        "No further swap within a list helps to meet {quotas}.",
        quotas=QuotaWords(count.resolved).named(broken),
    )
    way_out = _("To let a seat pass to another list, give {--enforce=ahead}.")
    return InfeasibleQuotas(sentences(reason, way_out), reasons=[reason])

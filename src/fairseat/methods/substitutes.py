"""Who steps in for each member, such that the quotas still hold.

The first substitute joins if the count is repeated with that member barred and all others required.
The second joins if the first is barred too, and so on. Party lists have their own order.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import groupby, islice
from typing import TypeAlias

import numpy as np

from fairseat.methods.condorcet import Schulze
from fairseat.methods.outcome import (
    BY_TIE_BREAK,
    Decision,
    Outcome,
    Substitutes,
    SubstituteTies,
    Tie,
)
from fairseat.methods.party_lists import successors
from fairseat.methods.rounds import RoundsRule, one_more
from fairseat.methods.sequential import Gains, Sequential
from fairseat.model.arrays import Mask
from fairseat.model.errors import NoCommitteeInTime
from fairseat.quotas.feasibility import require_time
from fairseat.quotas.rows import Rows, as_committee
from fairseat.rules.scoring import Rule
from fairseat.runtime.clock import Clock

# A substitute, and the ties that the tie-break settled on the way to them.
_Found: TypeAlias = tuple[int, list[Tie]]


def substitutes_for(
    outcome: Outcome, number: int, clock: Clock
) -> tuple[Substitutes, SubstituteTies]:
    """Up to `number` for each member: fewer where fewer would keep the quotas."""
    count, found, ties = outcome.count, Substitutes(), SubstituteTies()
    for member, name in zip(outcome.committee, count.ids(outcome.committee), strict=True):
        try:
            best = list(islice(in_place_of(member, outcome, clock), number))
        except NoCommitteeInTime:
            found[name] = ties[name] = None
        else:
            found[name] = count.ids([substitute for substitute, _ in best])
            ties[name] = tuple(dict.fromkeys(tie for _, settled in best for tie in settled))
    return found, ties


def in_place_of(member: int, outcome: Outcome, clock: Clock) -> Iterator[_Found]:
    """A member's substitutes in turn, until the option "none of these" would be next."""
    count, others = outcome.count, [other for other in outcome.committee if other != member]
    ranked = _by_recount if isinstance(count.rule, RoundsRule) else _by_score
    losers = count.priority[~np.isin(count.priority, outcome.committee)]
    keeps_minimums, keeps_maximums = completes(outcome, others)
    choices = [keeps_minimums & keeps_maximums]
    if count.options.substitutes_may_yield:
        choices.append(~keeps_minimums & keeps_maximums)
    for may_enter in choices:
        entrants = losers[may_enter[losers]].tolist()
        if count.rule.seats_lists:
            yield from successors(count, member, outcome.committee, entrants)
            continue
        for found in ranked(outcome, others, entrants, clock):
            if found[0] == count.nobody:
                return
            yield found


def _rows_to_keep(outcome: Outcome) -> Rows:
    resolved, others = outcome.resolved, outcome.count.other_contests
    if others.own_quotas is None:
        return resolved.constraints
    sources = (limit.source for limit in resolved.limits)
    own = [at for at, source in enumerate(sources) if source is None or source < others.own_quotas]
    rows = resolved.constraints.only(own).fixing((), resolved.standing_positions(others.winners))
    for members, least, most in others.rows:
        rows = rows.requiring(members, least, most)
    return rows


def completes(outcome: Outcome, others: list[int]) -> tuple[Mask, Mask]:
    """For each candidate, whether they and `others` meet every minimum, and every maximum."""
    constraints = _rows_to_keep(outcome)
    counts, types = constraints.counts(others), constraints.types
    after = counts + constraints.columns(np.unique(types, return_index=True)[1])
    fits = constraints.lower <= after, after <= constraints.upper
    return np.asarray(fits[0].all(axis=1))[types], np.asarray(fits[1].all(axis=1))[types]


def _by_score(
    outcome: Outcome, others: list[int], entrants: list[int], clock: Clock
) -> Iterator[_Found]:
    """With all other seats fixed, a recount elects the best entrant, or the earliest in a tie."""

    def score_with(entrant: int) -> Fraction:
        require_time(clock)
        return score.exact(as_committee([*others, entrant]))

    count = outcome.count
    rule, score = count.rule, count.problem.score
    levels: Iterable[list[int]]
    if len(entrants) < 2:
        levels = [entrants]
    elif not isinstance(rule, Rule) or rule.owa == "monroe":
        scores = {entrant: score_with(entrant) for entrant in entrants}
        falling = sorted(entrants, key=scores.__getitem__, reverse=True)
        levels = (list(level) for _, level in groupby(falling, scores.get))
    else:
        gains = Gains(count, rule, score)
        for other in others:
            require_time(clock)
            gains.elect(other)
        levels = gains.levels(np.array(entrants), gains.estimates(np.array(entrants)))
    for level in levels:
        for at, entrant in enumerate(count.in_turn(level)):
            tie = Tie(Decision.ELECTION, count.ids(level[at:]), count.ids([entrant]), BY_TIE_BREAK)
            yield entrant, [tie] if len(tie.among) > 1 else []


def _by_recount(
    outcome: Outcome, others: list[int], entrants: list[int], clock: Clock
) -> Iterator[_Found]:
    """With all others required, the quotas only say who the entrants are."""
    count = replace(outcome.count, is_brief=True).with_tie_order(outcome.count.priority)
    while len(entrants) > 1:
        barred = np.setdiff1d(count.priority, others + entrants).tolist()
        rivals, ties = set(count.ids(entrants)), list[Tie]()
        count.after_deciding((count.draws and count.draws.context, tuple(barred)))
        for each in one_more(count, others, barred, clock):
            ties += [tie for tie in each.ties if tie.by == BY_TIE_BREAK]
            if joined := rivals.intersection(each.elected):
                break
        joining = count.candidates.positions[joined.pop()]
        yield joining, list(_ties_on_the_way(outcome, ties, joining, entrants))
        entrants.remove(joining)
    yield from ((entrant, []) for entrant in entrants)


def _ties_on_the_way(
    outcome: Outcome, ties: list[Tie], joining: int, entrants: list[int]
) -> Iterator[Tie]:
    """Those that may have decided who joins, but for the count's own ties among the members."""
    count = outcome.count
    rivals, joined = set(count.ids(entrants)), count.candidates[joining]
    known = {tie for each in outcome.rounds for tie in each.ties} if ties else set()
    # Where no election changes a figure, only the entrants' order among themselves can matter.
    rule = count.rule
    is_fixed = isinstance(rule, Schulze) or (
        isinstance(rule, Sequential) and rule.rule.owa == "sum"
    )
    for tie in ties:
        tied = tuple(each for each in tie.among if each in rivals)
        if not is_fixed and (tied or tie not in known):
            yield tie
        elif is_fixed and len(tied) > 1:
            yield replace(tie, among=tied, chosen=(joined,))

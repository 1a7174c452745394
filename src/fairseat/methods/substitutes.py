"""Who steps in for each member, such that the quotas still hold.

The first substitute joins if the count is repeated with that member barred and all others required.
The second joins if the first is barred too, and so on.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import chain, islice
from typing import TypeAlias

import numpy as np

from fairseat.methods.count import Count
from fairseat.methods.evidence import Evidence
from fairseat.methods.rounds import RoundsRule, count_under
from fairseat.methods.sequential import Gains
from fairseat.model.arrays import Mask
from fairseat.model.candidates import Id
from fairseat.model.errors import NoCommitteeInTime
from fairseat.quotas.constraints import Constraints, as_committee
from fairseat.rules.scoring import Rule
from fairseat.runtime.clock import Clock

# None for a member whose substitutes were not found in time.
Substitutes: TypeAlias = dict[Id, tuple[Id, ...] | None]


def substitutes_for(evidence: Evidence, number: int, clock: Clock) -> Substitutes:
    """Up to `number` for each member: fewer where fewer would keep the quotas."""
    count, found = evidence.count, Substitutes()
    is_loser = ~np.isin(count.priority, evidence.committee)
    ranked = _by_recount if isinstance(count.rule, RoundsRule) else _by_score
    for member in evidence.committee:
        others = [other for other in evidence.committee if other != member]
        fits = _completes(count.resolved.constraints, others)[count.priority]
        entrants = count.priority[fits & is_loser].tolist()
        try:
            best = list(islice(ranked(count, others, member, entrants, clock), number))
            found[count.candidates[member]] = count.ids(best)
        except NoCommitteeInTime:
            found[count.candidates[member]] = None
    return found


def _completes(constraints: Constraints, others: list[int]) -> Mask:
    """For each candidate, whether they and `others` meet every quota."""
    counts, types = constraints.counts(others), constraints.types
    after = counts + constraints.membership(np.unique(types, return_index=True)[1])
    fits = (constraints.lower <= after) & (after <= constraints.upper)
    return np.asarray(fits.all(axis=1))[types]


def _by_score(
    count: Count, others: list[int], member: int, entrants: list[int], clock: Clock
) -> Iterator[int]:
    """With all other seats fixed, a recount elects the best entrant, or the earliest in a tie."""

    def require_time() -> None:
        if clock.over():
            raise NoCommitteeInTime

    def score_with(entrant: int) -> Fraction:
        require_time()
        return score.exact(as_committee([*others, entrant]))

    rule, score = count.rule, count.problem.score
    if len(entrants) < 2:
        return iter(entrants)
    if not isinstance(rule, Rule) or rule.owa == "monroe":
        return iter(sorted(entrants, key=score_with, reverse=True))
    gains = Gains(count, rule, score)
    for other in others:
        require_time()
        gains.elect(other)
    at = np.array(entrants)
    return chain.from_iterable(gains.levels(at, gains.estimates(at)))


def _by_recount(
    count: Count, others: list[int], member: int, entrants: list[int], clock: Clock
) -> Iterator[int]:
    required, barred = count.resolved.on_condition("required", others, len(others)), [member]
    while len(entrants) > 1:
        log = count_under(count, required.on_condition("barred", barred, 0), clock)
        [joining] = set(log.committee).difference(others)
        yield joining
        barred.append(joining)
        entrants.remove(joining)
    yield from entrants

"""Finding a committee that meets the quotas, or proving that there is none."""

from __future__ import annotations

import numpy as np

from fairseat.model.arrays import Array, Floats, Ints, places_among_equals, row_of_entries
from fairseat.model.errors import NoCommitteeInTime
from fairseat.quotas.constraints import Committee, Constraints, Positions, as_committee
from fairseat.quotas.program import Program
from fairseat.runtime.clock import Clock

_LITTLE_WORK = 12_000_000


def feasible_committee(
    constraints: Constraints, clock: Clock, preference: Floats | None = None
) -> Committee | None:
    """A committee that meets the constraints, or None if provably none does.

    `preference` steers the choice toward some candidates, with no promise of the best. Raises
    `NoCommitteeInTime` if the clock runs out first.
    """
    constraints = constraints.binding
    if np.any(constraints.lower > np.minimum(constraints.upper, constraints.sizes)):
        return None
    preference = np.zeros(constraints.size) if preference is None else preference
    ranking = np.argsort(-preference, kind="stable")
    if constraints.degree <= 1:
        return first_under_disjoint(constraints, ranking)
    if found := repaired_by_swaps(
        constraints, as_committee(ranking[: constraints.seats]), (), preference
    ):
        return found
    program = Program(constraints)
    scaled = preference / (np.abs(preference).max() or 1.0)
    answer = program.maximise(scaled, clock, absolute_gap=2.0 * constraints.seats)
    if answer.values is not None:
        return program.committee(answer.values)
    if answer.finished:
        return None
    raise NoCommitteeInTime


def repaired_by_swaps(
    constraints: Constraints,
    committee: Committee,
    kept: Positions,
    preference: Floats | None = None,
) -> Committee | None:
    """Swap members other than `kept` until the quotas hold. Quick, and None proves nothing."""
    if constraints.size * constraints.seats * len(constraints) > _LITTLE_WORK:
        return None
    members = np.array(committee)
    for _ in range(2 * constraints.seats + 1):
        if not len(constraints.broken_by(members)):
            return as_committee(members)
        changes = violation_changes(constraints, members, constraints.matrix)
        changes[:, members] = changes[np.isin(members, kept)] = 0
        if changes.min() >= 0:
            return None
        if preference is not None:
            changes = np.where(
                changes < 0,
                (preference[members, None] - preference) / -np.minimum(changes, -1),
                np.inf,
            )
        seat, entrant = divmod(int(changes.argmin()), constraints.size)
        members[seat] = entrant
    return None


def violation_changes(constraints: Constraints, committee: Positions, entrants: Array) -> Array:
    """How the seats by which quotas are missed change when member i gives way to entrant j.

    `entrants` are rows of `Constraints.membership`.
    """
    counts, lower, upper = constraints.counts(committee), constraints.lower, constraints.upper
    one_more = (counts >= upper).astype(np.float32) - (counts < lower)
    one_fewer = (counts <= lower).astype(np.float32) - (counts > upper)
    leaving = constraints.membership(committee)
    if_joined = np.where(leaving, -one_fewer, one_more)
    joining = entrants.T.astype(np.float32, order="C")
    # On little work, waking the threads of a matrix product costs more than they save.
    is_little = len(if_joined) * joining.size <= _LITTLE_WORK
    changes: Array = (
        np.einsum("ig,gj->ij", if_joined, joining) if is_little else if_joined @ joining
    )
    changes += (leaving @ one_fewer)[:, None]
    return changes


def first_under_disjoint(constraints: Constraints, ranking: Ints) -> Committee | None:
    """The committee that `ranking` (all candidates, best first) prefers, for disjoint groups.

    Each group's minimum goes to its best, and the other seats to the best who still fit. The
    committees are the bases of a matroid, so this is optimal for any weights in that order.
    """
    lower = np.append(np.maximum(constraints.lower, 0), 0)
    upper = np.append(constraints.upper, constraints.seats)
    if np.any(lower > upper):
        return None
    starts, members = constraints.by_group
    group_of = np.full(constraints.size, len(constraints), np.min_scalar_type(len(constraints)))
    group_of[members] = row_of_entries(starts)
    groups = group_of[ranking]
    place_in_group = places_among_equals(groups)
    owed = place_in_group < lower[groups]
    spare = constraints.seats - int(lower.sum())
    welcome = np.flatnonzero(~owed & (place_in_group < upper[groups]))
    if owed.sum() < lower.sum() or not 0 <= spare <= len(welcome):
        return None
    return as_committee(np.concatenate([ranking[owed], ranking[welcome[:spare]]]))

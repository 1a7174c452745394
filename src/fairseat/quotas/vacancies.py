"""Leaving seats vacant in place of breaking a quota.

With v seats vacant, a committee must keep every maximum, and may lack at most v seats over all
minimums together. That is the same as: each set of minimums, added up, is missed by at most v. A
set that is missed by more has a part of at most v + 1 minimums that is, so only those need rows.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from fairseat.model.errors import InputError, NoCommitteeInTime
from fairseat.quotas.candidate_types import CandidateTypes
from fairseat.quotas.diagnosis import diagnose
from fairseat.quotas.limits import Cause, Limit, ResolvedQuotas
from fairseat.quotas.repair import can_be_met, yielded_to
from fairseat.quotas.words import group_words
from fairseat.runtime.clock import Clock
from fairseat.text.messages import _, in_flags

_MOST_SETS = 2000


def with_vacancies(resolved: ResolvedQuotas, clock: Clock) -> ResolvedQuotas:
    """With the fewest seats vacant. Those that are vacant already count toward the minimums."""
    if not resolved.vacant and can_be_met(resolved, clock):
        return resolved
    if (seats := _most_members(resolved.without_barred(), clock)) is None:
        raise diagnose(resolved, clock)
    smaller = resolved.leaving_vacant(resolved.seats - seats, Cause.QUOTAS)
    smaller = replace(
        smaller, forgone=resolved.forgone + resolved.seats - seats, yielded_for=Cause.QUOTAS
    )
    if not seats:
        return yielded_to(smaller, (), Cause.QUOTAS)

    # What each minimum lacks in every committee is taken off first, which leaves fewer sets.
    most = [min(len(q.members), seats) + q.sitting for q in resolved.stated]
    owed = [min(q.min, q.max, held) for q, held in zip(resolved.stated, most, strict=True)]
    spare = smaller.vacant - sum(q.min for q in resolved.stated) + sum(owed)
    lowered = _with_minimums(smaller, [max(0, least - spare) for least in owed])
    short = [
        at for at in range(len(owed)) if spare and _can_hold_less(lowered, at, owed[at], clock)
    ]
    sizes = range(2, min(len(short), spare + 1) + 1)
    if sum(math.comb(len(short), size) for size in sizes) > _MOST_SETS:
        raise InputError(
            _(
                "The vacant seats could be set against the minimums in more than {most:,} ways, "
                "which is the limit. Lower {--seats} or some minimums.",
                most=_MOST_SETS,
            )
        )
    for numbers in (some for size in sizes for some in combinations(short, size)):
        joint = _joint(lowered, numbers, sum(owed[at] for at in numbers) - spare)
        trial = replace(
            lowered, limits=(*lowered.stated, replace(joint, min=0), *lowered.conditions)
        )
        if _can_hold_less(trial, len(lowered.stated), joint.min, clock):
            lowered = replace(lowered, limits=(*lowered.stated, joint, *lowered.conditions))

    # Readers should see a minimum lowered no further than some committee needs.
    least = [q.min for q in lowered.stated]
    for at in range(len(owed)):
        while least[at] < owed[at] and not _can_hold_less(lowered, at, least[at] + 1, clock):
            least[at] += 1
    joints = lowered.stated[len(owed) :]
    tight = _with_minimums(smaller, least[: len(owed)])
    return replace(tight, limits=(*tight.stated, *joints, *tight.conditions))


def _most_members(resolved: ResolvedQuotas, clock: Clock) -> int | None:
    """The largest committee that lacks no more seats over the minimums than it leaves vacant."""
    limits, whole = resolved.limits, resolved.seats + resolved.vacant
    if any(q.sitting > q.max for q in limits):
        return None
    if not resolved.seats:
        return 0 if sum(max(0, q.min - q.sitting) for q in limits) <= whole else None
    rows = replace(resolved.constraints, fixed_size=None)
    types = CandidateTypes(rows)
    (program, tallies), seats = types.new_program(), np.arange(len(types.sizes))
    program.limit_columns(tallies, 0, rows.upper)
    lacking = program.add_columns(len(limits), upper=rows.lower, integral=True)
    pairs = np.column_stack([tallies, lacking]).ravel()
    program.add_rows(np.arange(len(limits) + 1) * 2, pairs, 1.0, rows.lower, math.inf)
    program.add_row(np.append(seats, lacking), 1.0, 0, whole)
    program.add_row(seats, 1.0, 0, resolved.seats)
    answer = program.maximise(np.ones(len(seats)), clock, absolute_gap=0.5)
    if not answer.finished:
        raise NoCommitteeInTime
    return None if answer.values is None else round(answer.objective)


def _with_minimums(resolved: ResolvedQuotas, minimums: Sequence[int]) -> ResolvedQuotas:
    limits = (
        q if least == q.min else replace(q, min=least, was=q)
        for q, least in zip(resolved.stated, minimums, strict=True)
    )
    return replace(resolved, limits=(*limits, *resolved.conditions))


def _can_hold_less(resolved: ResolvedQuotas, at: int, seats: int, clock: Clock) -> bool:
    """Whether some committee within the limits gives the one numbered `at` fewer than `seats`."""
    limits = list(resolved.limits)
    if seats <= limits[at].sitting:
        return False
    limits[at] = replace(limits[at], max=seats - 1)
    return can_be_met(replace(resolved, limits=tuple(limits)), clock)


def _joint(resolved: ResolvedQuotas, numbers: Sequence[int], least: int) -> Limit:
    """A minimum on the seats of several groups added up."""
    parts = [resolved.limits[at] for at in numbers]
    members, times = np.unique(np.concatenate([q.members for q in parts]), return_counts=True)
    sitting = sum(q.sitting for q in parts)
    return Limit(
        " + ".join(in_flags(group_words(q.group, resolved.everybody)) for q in parts),
        members,
        least,
        len(parts) * resolved.seats + sitting,
        has_max=False,
        sitting=sitting,
        source=parts[0].source,
        # Nobody needs to count for more than the whole minimum, and rows of ones are quicker.
        coefficients=np.minimum(times, max(1, least - sitting)).astype(np.int64),
    )

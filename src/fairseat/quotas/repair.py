"""The smallest change of bounds under which some committee meets the quotas."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from fairseat.quotas.candidate_types import CandidateTypes
from fairseat.quotas.resolve import Limit, ResolvedQuotas
from fairseat.runtime.clock import Clock
from fairseat.runtime.time_share import TimeShare


def smallest_repair(
    resolved: ResolvedQuotas, types: CandidateTypes, clock: Clock
) -> tuple[dict[int, Limit], bool]:
    """The changed limits by their number, and whether no change is smaller.

    A change's size is the seats by which it lowers minimums and raises maximums, added up. Of the
    smallest, it takes one that spreads the change evenly, rather than void a few quotas. There
    are no limits if time ran out before any repair was found.
    """
    program, tallies = types.new_program()
    count = len(tallies)
    # What lies outside a group's reach must change for every committee alike, so it is left out.
    lower = np.clip(types.quotas.lower, types.floor, types.ceiling)
    upper = np.clip(types.quotas.upper, types.floor, types.ceiling)
    shortfalls = program.add_columns(count, upper=lower - types.floor, integral=True)
    excesses = program.add_columns(count, upper=types.ceiling - upper, integral=True)
    pairs = np.arange(count + 1) * 2
    program.add_rows(pairs, np.column_stack([tallies, shortfalls]).ravel(), 1.0, lower, math.inf)
    signs = np.tile([1.0, -1.0], count)
    program.add_rows(pairs, np.column_stack([tallies, excesses]).ravel(), signs, -math.inf, upper)
    gains = np.zeros(program.columns)
    gains[shortfalls] = gains[excesses] = -1
    answer = program.maximise(gains, clock, absolute_gap=0.5)
    if answer.values is None:
        return {}, False
    values = answer.values
    if answer.finished and answer.objective < -1.5:
        largest = program.add_columns(1, upper=math.inf, integral=True)
        program.add_row(np.append(shortfalls, excesses), 1.0, 0, round(-answer.objective))
        columns = np.column_stack([shortfalls, excesses, np.repeat(largest, count)]).ravel()
        signs = np.tile([1.0, 1.0, -1.0], count)
        program.add_rows(np.arange(count + 1) * 3, columns, signs, -math.inf, 0)
        gains = np.append(np.zeros(len(gains)), -1.0)
        spread = program.maximise(gains, TimeShare(clock, 0.25), absolute_gap=0.5)
        values = values if spread.values is None else spread.values

    counts = types.counts(types.seat_counts_in(values, types.ranges([]))).tolist()
    whole_committee = resolved.seats + len(resolved.sitting_at)
    changed = {}
    for at, (limit, elected) in enumerate(zip(resolved.limits, counts, strict=True)):
        seats = elected + limit.sitting
        if not limit.min <= seats <= limit.max:
            most = max(limit.max, seats) if limit.has_max else whole_committee
            changed[at] = replace(limit, min=min(limit.min, seats), max=most)
    return changed, answer.finished

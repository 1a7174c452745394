"""`fairseat.check`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from fairseat.counting.count import RemoteElection, checked_time_limit
from fairseat.explanations.findings import Outlook, QuotaOutlook
from fairseat.model.arrays import Mask
from fairseat.model.candidates import Candidates, Id
from fairseat.model.election import Election
from fairseat.model.errors import InputError
from fairseat.quotas.candidate_types import CandidateTypes
from fairseat.quotas.diagnosis import diagnose
from fairseat.quotas.forced import ForcedCandidates, redundant_quotas
from fairseat.quotas.resolve import ResolvedQuotas, resolve
from fairseat.runtime.clock import Clock, Progress
from fairseat.runtime.time_share import TimeShare


def check(
    election: Election | Iterable[Id],
    seats: int | None = None,
    quotas: Iterable[Any] | str | None = (),
    *,
    attributes: Any = None,
    sitting: Iterable[Id] = (),
    population: Mapping[str, Mapping[str, Any]] | None = None,
    time_limit: float | None = 60,
    progress: Callable[[Progress], object] | None = None,
) -> Outlook:
    """What the quotas settle before the vote: who is certain, who cannot win, what never binds.

    `election` may be just the candidates' ids, with `attributes` as `Election` takes them. The
    other arguments are those of `elect`. What is not proved in time is reported as unknown.

    Raises `InputError`, `InfeasibleQuotas` or `NoCommitteeInTime`.
    """
    limit = checked_time_limit(time_limit)
    if isinstance(election, Election | RemoteElection):
        if attributes is not None:
            raise InputError("An election has its own attributes. Leave `attributes` out.")
        held: Any = election
        seats = held.seats if seats is None else seats
        resolved = resolve(quotas, held.candidates, seats, sitting, held, population)
    else:
        candidates = Candidates.of(election, attributes)
        resolved = resolve(quotas, candidates, seats, sitting, None, population)
    clock = Clock(limit, progress)
    with clock.stopping_on_ctrl_c():
        return _outlook(resolved, clock)


def _outlook(resolved: ResolvedQuotas, clock: Clock) -> Outlook:
    types, limits = CandidateTypes(resolved.constraints), resolved.limits
    seat_counts = types.find(types.ranges(), clock)
    if seat_counts is None:
        raise diagnose(resolved, clock)
    forced_candidates = ForcedCandidates(types, seat_counts)
    forced_candidates.settle(TimeShare(clock, 0.75))
    causes = dict(redundant_quotas(types, clock))

    def ids(is_of_type: Mask) -> tuple[Id, ...]:
        return tuple(resolved.standing.ids[at] for at in np.flatnonzero(is_of_type[types.of]))

    quotas = tuple(
        QuotaOutlook(
            limit.group,
            limit.min,
            limit.max,
            len(limit.members),
            limit.sitting,
            limit.basis,
            can_bind=causes[at] is None if at in causes else None,
            follows_from=tuple(limits[cause].bounds for cause in causes.get(at) or ()),
        )
        for at, limit in enumerate(limits)
    )
    certain, impossible, unknown = map(
        ids, (forced_candidates.certain, forced_candidates.impossible, forced_candidates.unknown)
    )
    return Outlook(resolved.seats, certain, impossible, unknown, quotas, resolved.notes, resolved)

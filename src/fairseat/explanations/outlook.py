"""`fairseat.check`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from fairseat.explanations.findings import Outlook, QuotaOutlook
from fairseat.model.arrays import Mask
from fairseat.model.candidates import Candidates, Id
from fairseat.model.election import AnyElection
from fairseat.model.errors import InputError
from fairseat.model.options import checked_time_limit
from fairseat.quotas.candidate_types import CandidateTypes
from fairseat.quotas.diagnosis import diagnose
from fairseat.quotas.forced import ForcedCandidates, redundant_quotas
from fairseat.quotas.resolve import ResolvedQuotas, resolve
from fairseat.runtime.clock import Clock, Listener
from fairseat.runtime.time_share import TimeShare


def check(
    election: AnyElection | Iterable[Id],
    seats: int | None = None,
    quotas: Iterable[Any] | str | None = (),
    *,
    attributes: Any = None,
    sitting: Iterable[Id] = (),
    population: Mapping[str, Mapping[str, Any]] | None = None,
    time_limit: float | None = 60,
    progress: Listener | None = None,
) -> Outlook:
    """Test quotas before the vote: who is certain, who cannot win, and what never binds.

    Args:
        election: An election, or just the candidates: their ids, or what `read_candidates` gives.
        seats: As for `elect`, like `quotas`, `sitting` and `population`.
        attributes: For bare ids, as `Election.from_approvals` takes them.
        time_limit: In seconds; None for no limit. What is not proved by then is unknown.
        progress: Called with a `Progress`. Returning True ends the work.

    Returns:
        An `Outlook`.

    Raises:
        InputError: An argument is wrong.
        InfeasibleQuotas: No committee meets the quotas.
        NoCommitteeInTime: Time ran out before that was known.

    Example:
        >>> fs.check(["Ada", "Bo", "Cy"], 2, "sex=*:1", attributes={"sex": list("FMM")}).certain
        ('Ada',)
    """
    limit = checked_time_limit(time_limit)
    if isinstance(election, AnyElection):
        if attributes is not None:
            raise InputError("An election has its own attributes. Leave `attributes` out.")
        resolved = resolve(quotas, election.candidates, seats, sitting, election, population)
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
    forced = ForcedCandidates(types, seat_counts)
    forced.settle(TimeShare(clock, 0.75))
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
    certain, impossible, unknown = map(ids, (forced.certain, forced.impossible, forced.unknown))
    return Outlook(resolved.seats, certain, impossible, unknown, quotas, resolved.notes, resolved)

"""Whether a part of a committee can still be completed under the quotas."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from fairseat.quotas.constraints import Committee, Constraints, as_committee
from fairseat.quotas.feasibility import feasible_committee, first_under_disjoint, repaired_by_swaps
from fairseat.quotas.polytope import Polytope
from fairseat.runtime.clock import Clock


class Completion:
    """Keeps a `witness`: a committee that meets the quotas and holds all who were admitted."""

    def __init__(self, constraints: Constraints, witness: Committee, clock: Clock) -> None:
        self.witness = witness
        self._constraints = constraints
        self._clock = clock
        self._refused_types = np.zeros(constraints.size, bool)

    def admits(self, members: Sequence[int], candidate: int) -> bool:
        """Whether `candidate` can join `members`, who only ever grow in number."""
        if candidate in self.witness:
            return True
        kind = self._constraints.types[candidate]
        found = None if self._refused_types[kind] else self._witness_with(members, candidate)
        if found is None:
            self._refused_types[kind] = True
            return False
        self.witness = found
        return True

    def _witness_with(self, members: Sequence[int], candidate: int) -> Committee | None:
        """The cheap tests come first, since the last is NP-hard."""
        constraints, seated = self._constraints, [*members, candidate]
        leaver = max(set(self.witness) - set(members))
        swapped = as_committee({*self.witness, candidate} - {leaver})
        if constraints.allow(swapped):
            return swapped
        counts = constraints.counts(seated)
        seats_left = constraints.seats - len(seated)
        if np.any(counts > constraints.upper) or np.any(counts + seats_left < constraints.lower):
            return None
        if constraints.degree <= 1:
            others = np.delete(np.arange(constraints.size), seated)
            found = first_under_disjoint(constraints, np.concatenate([seated, others]))
            return found if found and set(seated) <= set(found) else None

        if found := repaired_by_swaps(constraints, swapped, seated):
            return found

        self._polytope.seat(members)
        wanted = np.zeros(constraints.size)
        wanted[candidate] = 1
        bound = self._polytope.bound(wanted, self._clock)
        if bound.value < 1:
            # The same prices rule out whoever would push the bound below 0.
            hopeless = np.setdiff1d(np.flatnonzero(bound.value + bound.reduced_costs < 0), members)
            self._refused_types[constraints.types[hopeless]] = True
            return None
        return feasible_committee(constraints.fixing(seated), self._clock)

    @cached_property
    def _polytope(self) -> Polytope:
        return Polytope(self._constraints)

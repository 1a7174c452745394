"""The one question that a count in rounds asks the quotas: can this candidate still be elected?"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fairseat.model.arrays import Ints
from fairseat.model.errors import NoCommitteeInTime
from fairseat.quotas.candidate_types import CandidateTypes, SeatRanges
from fairseat.quotas.conflicts import irreducible
from fairseat.quotas.diagnosis import diagnose
from fairseat.quotas.resolve import ResolvedQuotas
from fairseat.quotas.wording import written
from fairseat.runtime.clock import Clock


class Eligibility:
    """A hopeful is eligible if some committee within the quotas holds them and all the elected.

    The test is exact, so a count that elects only the eligible cannot get stuck. Candidates of
    one type share an answer, and the last committee found answers most questions.

    Raises `InfeasibleQuotas` at once, and `NoCommitteeInTime` from any test that is cut short.
    """

    def __init__(self, resolved: ResolvedQuotas, clock: Clock) -> None:
        self._limits, self._clock = resolved.limits, clock
        self._types = CandidateTypes(resolved.constraints)
        self._elected = np.zeros_like(self._types.sizes)
        self._ruled_out = np.zeros(len(self._elected), bool)
        found = self._types.find(self._types.ranges(), clock)
        if found is None:
            raise diagnose(resolved, clock)
        self._witness = found

    def is_eligible(self, hopeful: int) -> bool:
        of_type = int(self._types.of[hopeful])
        if self._witness[of_type] > self._elected[of_type]:
            return True
        if self._ruled_out[of_type]:
            return False
        found = self._by_one_exchange(of_type)
        if found is None:
            found = self._types.find(self._with_one_more(of_type), self._clock)
        if found is None:
            self._ruled_out[of_type] = True
            return False
        self._witness = found
        return True

    def elect(self, hopeful: int) -> None:
        is_eligible = self.is_eligible(hopeful)  # this also puts them into the witness
        assert is_eligible
        self._elected[self._types.of[hopeful]] += 1

    def quotas_against(self, hopeful: int) -> tuple[str, ...]:
        """Quotas that together make a hopeful ineligible, none of them spare."""
        types, of_type = self._types, int(self._types.of[hopeful])

        def suffice(kept: list[int]) -> bool:
            return types.find(self._with_one_more(of_type, kept), self._clock) is None

        # One of their own groups that is full is the plainest reason, and takes no search.
        own = types.quotas.groups_of(of_type)
        full = own[types.counts(self._elected)[own] >= types.quotas.upper[own]]
        needed = full[:1].tolist()
        if not needed:
            suspects = np.flatnonzero(types.restrictive).tolist()
            needed, is_irreducible = irreducible(suspects, suffice, self._clock)
            if not is_irreducible:
                raise NoCommitteeInTime
        return tuple(written(self._limits[at]) for at in needed)

    def _with_one_more(self, of_type: int, quotas: list[int] | None = None) -> SeatRanges:
        fewest = self._elected.copy()
        fewest[of_type] += 1
        return replace(self._types.ranges(quotas), fewest=fewest)

    def _by_one_exchange(self, of_type: int) -> Ints | None:
        """The witness with one more of this type, in place of one who is not yet elected."""
        quotas, counts = self._types.quotas, self._types.counts(self._witness)
        leavers = np.flatnonzero(self._witness > self._elected)
        after = counts + quotas.membership([of_type]) - quotas.membership(leavers)
        fits = ((quotas.lower <= after) & (after <= quotas.upper)).all(axis=1)
        if not fits.any():
            return None
        exchanged = self._witness.copy()
        exchanged[of_type] += 1
        exchanged[leavers[fits.argmax()]] -= 1
        return exchanged

"""The evidence of a count in which nobody could be elected."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from fairseat.methods.count import Count
from fairseat.methods.evidence import Evidence, Status
from fairseat.model.candidates import Id
from fairseat.model.numbers import Amounts
from fairseat.runtime.clock import Listener


@dataclass(frozen=True, kw_only=True)
class Vacancy(Evidence):
    @cached_property
    def order(self) -> tuple[Id, ...]:
        return ()

    @cached_property
    def support(self) -> Amounts | None:
        return self.count.rule.support(self.count.election, self.count.resolved.vacant)

    @property
    def tie_break_applied(self) -> bool:
        return True

    @property
    def headline(self) -> str:
        return "Nobody is elected, since nobody has the minimum support."

    @property
    def assurance(self) -> str:
        return self.headline

    @property
    def tie_notice(self) -> str:
        return "The tie-break was not needed."

    def method(self) -> list[str]:
        return []


def leave_vacant(count: Count, progress: Listener | None) -> Vacancy:
    return Vacancy(count=count, seconds=0.0, committee=(), status=Status.COUNTED, tied=False)

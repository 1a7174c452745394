"""The evidence of an ordered list: a round for each place."""

from __future__ import annotations

from dataclasses import dataclass

from fairseat.methods.evidence import EvidenceChart
from fairseat.methods.round_log import RoundLog, had_in, the_quotas
from fairseat.model.candidates import Id
from fairseat.quotas.wording import joined

_FROM_THE_TOP = (
    "The list is filled from the top. Somebody is passed over for a place if, with them in it, the "
    "list could not be finished so that it meets every quota. They may still get a later place."
)
_BY_TRANSFERS = (
    "Place 1 goes by a count for one seat, place 2 by a count for two seats in which the first "
    "must win, and so on. The votes shown are those of the stage at which a place was won."
)


@dataclass(frozen=True, kw_only=True)
class ListLog(RoundLog):
    """`order_without_quotas` is the list that the same rule makes without them, if known."""

    by_transfers: bool = False
    order_without_quotas: tuple[Id, ...] | None = None

    @property
    def headline(self) -> str:
        quotas = ", with every quota met" * bool(self.count.resolved.stated)
        return f"The list was filled from the top, place by place{quotas}."

    @property
    def support_caveat(self) -> str:
        return "This rule fills one place at a time"

    def method(self) -> list[str]:
        *own, ties = super().method()
        own = own[:-1] if self.count.resolved.stated else own
        quotas = [_FROM_THE_TOP] * bool(self.count.resolved.stated)
        return [*own, *[_BY_TRANSFERS] * self.by_transfers, *quotas, ties]

    def chart(self) -> EvidenceChart | None:
        return None

    def outcome_sentence(self, candidate: Id) -> str:
        name = self._tables.names([candidate])
        refusals = {
            str(place): each.passed_over[candidate]
            for place, each in enumerate(self.rounds, 1)
            if candidate in each.passed_over
        }
        if candidate in self.order:
            each = self.rounds[place := self.order.index(candidate)]
            how = f" with {had_in(each, candidate)}{self._after_tie(each, candidate)}"
            outcome = f"{name} has place {place + 1}{how}."
        else:
            last = self.rounds[-1]
            outcome = (
                f"{name} has no place. The last one went to {self._tables.names(last.elected)} "
                f"with {had_in(last, last.elected[0])}"
            )
            is_known = candidate in last.totals
            outcome += f", where {name} had {had_in(last, candidate)}." if is_known else "."
        if not refusals:
            return outcome
        quotas = tuple(dict.fromkeys(quota for some in refusals.values() for quota in some))
        places = f"place{'s' * (len(refusals) > 1)} {joined(refusals)}"
        reason = f"{name} was passed over for {places}, so that {the_quotas(quotas)} could be met."
        return f"{reason} {outcome}"

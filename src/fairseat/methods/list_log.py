"""The evidence of an ordered list: a round for each place."""

from __future__ import annotations

from dataclasses import dataclass

from fairseat.methods.evidence import EvidenceChart
from fairseat.methods.round_log import RoundLog, had_in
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

    def quota_sentence(self, candidate: Id, has_moved: bool) -> str | None:
        name, rounds = self._tables.names([candidate]), self.rounds
        refused = [at for at, each in enumerate(rounds) if candidate in each.passed_over]
        if refused:
            quotas = self._named(q for at in refused for q in rounds[at].passed_over[candidate])
            places = (
                f"place{'s' * (len(refused) > 1)} {joined((str(at + 1) for at in refused), 12)}"
            )
            return f"{quotas} ruled {name} out for {places}."
        own = rounds[self.order.index(candidate)].passed_over if candidate in self.order else {}
        if own:
            quotas = self._named(quota for some in own.values() for quota in some)
            return f"{quotas} gave {name} a place ahead of {self._tables.names(own, 4)}."
        events = [q for each in rounds for some in each.passed_over.values() for q in some]
        if not (has_moved and events):
            return None
        would = "no place" if candidate in self.order else "a place"
        return f"{self._named(events)} changed the list: without quotas, {name} would have {would}."

    def outcome_sentence(self, candidate: Id) -> str:
        name = self._tables.names([candidate])
        if candidate in self.order:
            each = self._shown[place := self.order.index(candidate)]
            how = f" with {had_in(each, candidate)}{self._after_tie(each, candidate)}"
            return f"{name} has place {place + 1}{how}."
        last = self._shown[-1]
        had = f"had {had_in(last, candidate)}" if candidate in last.totals else "was further down"
        winner = f"{self._tables.names(last.elected)} with {had_in(last, last.elected[0])}"
        return f"{name} {had} when the last place went to {winner}."

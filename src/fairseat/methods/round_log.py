"""The evidence of a count in rounds: its log, and what that says of each candidate."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from fairseat.methods.evidence import Evidence, EvidenceChart, EvidenceTable
from fairseat.methods.round import Round
from fairseat.methods.round_tables import RoundTables, significant
from fairseat.methods.seat_by_seat import MOST_TOTALS
from fairseat.model.candidates import Id
from fairseat.model.numbers import Number
from fairseat.model.text import counted
from fairseat.quotas.wording import joined

_PASSING_OVER = (
    "Somebody is passed over if electing them would make it impossible to meet every quota, "
    "whoever else were elected after them."
)
_GUARDING = (
    "Whoever can no longer be part of a committee that meets every quota is excluded at once. "
    "Whoever is in every such committee is guarded: they are never excluded."
)
_UNRANKED = {
    "last": "Those whom a ballot does not rank come last on it.",
    "abstain": "A ballot counts for a pair of candidates only if it ranks both.",
}


@dataclass(frozen=True, kw_only=True)
class RoundLog(Evidence):
    round_name: str
    lowest_wins: bool

    @cached_property
    def order(self) -> tuple[Id, ...]:
        return tuple(candidate for each in self.rounds for candidate in each.elected)

    @property
    def tie_break_applied(self) -> bool:
        return True

    @property
    def headline(self) -> str:
        quotas = ", with every quota met" * bool(self.count.resolved.stated)
        first, last = self.rounds[0].threshold, self.rounds[-1].threshold
        threshold = "" if first is None else f" The threshold was {significant(first)} votes"
        if last is not None and last != first:
            threshold += f" at first and {significant(last)} at the end"
        rounds = counted(len(self.rounds), self.round_name)
        return f"Counted in {rounds}{quotas}.{threshold}{'.' * bool(threshold)}"

    @property
    def tie_notice(self) -> str:
        numbers = [str(number) for number, each in enumerate(self.rounds, 1) if each.tied]
        return (
            f"The tie-break was needed in {self.round_name}{'s' * (len(numbers) > 1)} "
            f"{joined(numbers)}. It favours whoever is earliest {self.count.tie_order_phrase}."
        )

    @property
    def support_caveat(self) -> str:
        return "This rule elects in rounds"

    def method(self) -> list[str]:
        count, first = self.count, self.rounds[0]
        quotas = _PASSING_OVER if first.threshold is None else _GUARDING
        return [
            *[_UNRANKED[count.unranked]] * (first.pairs is not None),
            *[quotas] * bool(count.resolved.stated),
            f"Any other tie favours whoever is earliest {count.tie_order_phrase}.",
        ]

    def tables(self, in_full: bool) -> list[EvidenceTable]:
        return [self._tables.summary(), *(self._tables.details() if in_full else ())]

    def chart(self) -> EvidenceChart | None:
        return self._tables.chart(self.lowest_wins)

    def outcome_sentence(self, candidate: Id) -> str:
        """When a candidate was elected or dropped out, and why."""
        name = self._tables.names([candidate])
        for at, each in enumerate(self.rounds):
            when = f"in {self.round_name} {at + 1}"
            if quotas := each.passed_over.get(candidate) or (each.ruled_out or {}).get(candidate):
                fate = "passed over" if candidate in each.passed_over else "excluded"
                others = ", and without those excluded" * any(
                    set(r.excluded) - set(each.ruled_out or ()) for r in self.rounds[: at + 1]
                )
                return (
                    f"{name} was {fate} {when}: with {name} and those elected before{others}, "
                    f"{the_quotas(quotas)} could not be met."
                )
            if candidate in each.elected:
                return f"{name} was elected {when}{self._how_elected(candidate, at)}."
            if candidate in each.excluded:
                had = had_in(self.rounds[at - 1], candidate)
                fewest = "the fewest" + " of those whom no quota guarded" * bool(each.guarded)
                tie = self._after_tie(each, candidate)
                return f"{name} was excluded {when} with {had}, {fewest}{tie}."
        return f"{name} {self._at_the_end(candidate)}."

    @cached_property
    def _tables(self) -> RoundTables:
        return RoundTables(self.count, self.rounds, self.round_name)

    def _how_elected(self, candidate: Id, at: int) -> str:
        each = self.rounds[at]
        how = f" with {had_in(each, candidate)}"
        if each.threshold is not None and each.totals[candidate] < each.threshold:
            how += ", short of the threshold, since only as many were left as seats were open"
        if each.final:
            [rival] = set(each.final) - {candidate}
            how += f", and won the final against {self._duel(candidate, rival, each.final)}"
        how += self._after_tie(each, candidate)
        for number, earlier in enumerate(self.rounds[: at + 1], 1):
            if quotas := (earlier.guarded or {}).get(candidate):
                when = f"In {self.round_name} {number}"
                return f"{how}. {when}, {the_quotas(quotas)} had guarded them from exclusion"
        return how

    def _at_the_end(self, candidate: Id) -> str:
        """Of somebody who was still in the running when the last seat was filled."""
        first, last = self.rounds[0], self.rounds[-1]
        winner, names = last.elected[-1], self._tables.names
        for tie in last.ties:
            if tie.about == "election" and candidate in tie.among:
                return f"tied with {names(tie.chosen)} for the last seat, and lost by {tie.by}"
        if first.ranking and first.pairs and candidate in first.ranking:
            place, theirs = (first.ranking.index(c) + 1 for c in (candidate, winner))
            ahead, behind = first.pairs[candidate][winner], first.pairs[winner][candidate]
            return (
                f"came in place {place} of the order. The last seat went to {names([winner])} in "
                f"place {theirs}, whom {significant(behind)} ballots ranked higher and "
                f"{significant(ahead)} lower"
            )
        if last.final and candidate in last.final:
            return (
                f"lost the final for the last seat to {self._duel(candidate, winner, last.final)}"
            )
        if candidate not in last.totals and len(last.totals) >= MOST_TOTALS:
            return f"was not among the best {MOST_TOTALS:,} when the last seat was filled"
        had = f"had {had_in(last, candidate)} in the last {self.round_name}"
        if last.final:
            return f"{had}, and did not reach the final between {names(last.final)}"
        return f"{had}, and the seat went to {names([winner])} with {had_in(last, winner)}"

    def _duel(self, candidate: Id, rival: Id, ballots: Mapping[Id, Number]) -> str:
        score = f"{significant(ballots[candidate])} to {significant(ballots[rival])}"
        return f"{self._tables.names([rival])} by {score}"

    def _after_tie(self, each: Round, candidate: Id) -> str:
        for tie in each.ties:
            if tie.chosen == (candidate,) and tie.about in ("election", "exclusion"):
                rivals = self._tables.names(c for c in tie.among if c != candidate)
                return f", after a tie with {rivals} that was settled by {tie.by}"
        return ""


def had_in(each: Round, candidate: Id) -> str:
    if candidate not in each.totals:
        return "no votes"
    figure = significant(each.totals[candidate])
    if each.measure.endswith("s"):
        return f"{figure} {each.measure[:-1] if figure == '1' else each.measure}"
    return f"a {each.measure} of {figure}"


def the_quotas(quotas: tuple[str, ...]) -> str:
    return f"the quota{'s' * (len(quotas) > 1)} {joined(quotas)}"

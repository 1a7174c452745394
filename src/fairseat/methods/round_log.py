"""The evidence of a count in rounds: its log, and what that says of each candidate."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from fairseat.methods.evidence import Evidence, EvidenceChart, EvidenceTable
from fairseat.methods.round import BY_TIE_BREAK, Round, Tie
from fairseat.methods.round_tables import RoundTables, significant
from fairseat.methods.seat_by_seat import MOST_TOTALS
from fairseat.model.candidates import Id
from fairseat.model.numbers import Number
from fairseat.model.text import counted
from fairseat.quotas.words import QuotaWords, capitalised

_MOST_TIES_TOLD = 3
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
    """`measures` has what readers are told for each measure of the log."""

    round_name: str
    lowest_wins: bool
    measures: Mapping[str, str]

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
        names, ties = (
            self._tables.names,
            [
                (number, tie)
                for number, each in enumerate(self.rounds, 1)
                for tie in each.ties
                if tie.by == BY_TIE_BREAK
            ],
        )
        told = [
            f"In {self.round_name} {number}, {names(tie.among)} tied for "
            f"{self._at_stake(tie)}, and {self.count.tie_breaker} picked {names(tie.chosen)}."
            for number, tie in ties[:_MOST_TIES_TOLD]
        ]
        if more := ties[_MOST_TIES_TOLD:]:
            told.append(f"It settled {counted(len(more), 'further tie')} too.")
        return " ".join(told)

    def _at_stake(self, tie: Tie) -> str:
        if tie.about != "election":
            return "the next transfer" if tie.about == "surplus" else tie.about
        return "the place" if self.count.resolved.is_list else "the next seat"

    @property
    def assurance(self) -> str:
        return (
            f"The count followed fixed steps, and each {self.round_name} is set out in this report."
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

    def quota_sentence(self, candidate: Id, has_moved: bool) -> str | None:
        """What the quotas did to a candidate, who `has_moved` if they changed the outcome."""
        name, events = self._tables.names([candidate]), list[str]()
        for at, each in enumerate(self.rounds):
            when = f"in {self.round_name} {at + 1}"
            if quotas := each.passed_over.get(candidate) or (each.ruled_out or {}).get(candidate):
                others = ", and without those excluded" * any(
                    set(r.excluded) - set(each.ruled_out or ()) for r in self.rounds[: at + 1]
                )
                named = self._named(quotas)
                return (
                    f"{named} ruled {name} out {when}: with {name} and those elected "
                    f"before{others}, {'it' if len(quotas) == 1 else 'they'} could not be met."
                )
            if quotas := (each.guarded or {}).get(candidate):
                return (
                    f"{self._named(quotas)} needed {name}, and so saved them from exclusion {when}."
                )
            reasons = each.passed_over, each.ruled_out or {}, each.guarded or {}
            events += [quota for some in reasons for named in some.values() for quota in named]
            if candidate in each.elected or candidate in each.excluded:
                break
        if not (has_moved and events):
            return None
        would = "would not" if candidate in self.order else "would"
        changed = f"{self._named(events)} changed the course of the count"
        return f"{changed}: without quotas, {name} {would} have won."

    def outcome_sentence(self, candidate: Id) -> str:
        """When a candidate was elected or dropped out, and with what."""
        name = self._tables.names([candidate])
        for at, each in enumerate(self._shown):
            when = f"in {self.round_name} {at + 1}"
            if candidate in each.passed_over or candidate in (each.ruled_out or {}):
                last = each if candidate in each.passed_over else self._shown[at - 1]
                return f"{name} had {had_in(last, candidate)}."
            if candidate in each.elected:
                return f"{name} was elected {when}{self._how_elected(candidate, each)}."
            if candidate in each.excluded:
                had = had_in(self._shown[at - 1], candidate)
                fewest = "the fewest" + " of those whom no quota guarded" * bool(each.guarded)
                tie = self._after_tie(each, candidate)
                return f"{name} was excluded {when} with {had}, {fewest}{tie}."
        return f"{name} {self._at_the_end(candidate)}."

    @cached_property
    def _shown(self) -> list[Round]:
        return [replace(each, measure=self.measures[each.measure]) for each in self.rounds]

    @cached_property
    def _tables(self) -> RoundTables:
        return RoundTables(
            self.count, self._shown, self.round_name, QuotaWords(self.count.resolved)
        )

    def _named(self, quotas: Iterable[str]) -> str:
        return capitalised(self._tables.words.from_texts(quotas))

    def _how_elected(self, candidate: Id, each: Round) -> str:
        how = f" with {had_in(each, candidate)}"
        if each.threshold is not None and each.totals[candidate] < each.threshold:
            how += ", short of the threshold, since only as many were left as seats were open"
        if each.final:
            [rival] = set(each.final) - {candidate}
            how += f", and won the final against {self._duel(candidate, rival, each.final)}"
        return how + self._after_tie(each, candidate)

    def _at_the_end(self, candidate: Id) -> str:
        """Of somebody who was still in the running when the last seat was filled."""
        first, last = self._shown[0], self._shown[-1]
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

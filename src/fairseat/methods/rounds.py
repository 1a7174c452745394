"""Rules that elect in rounds, and the log that is their evidence."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from fairseat.methods.count import Count
from fairseat.methods.evidence import Evidence, EvidenceTable, Round, Status
from fairseat.model.candidates import Id
from fairseat.model.election import AnyElection
from fairseat.model.errors import FairseatError, InputError, NoCommitteeInTime
from fairseat.model.messages import option
from fairseat.model.numbers import Amounts, Number, readable
from fairseat.model.tallies import totals_of
from fairseat.model.text import counted
from fairseat.quotas.constraints import as_committee
from fairseat.quotas.eligibility import Eligibility
from fairseat.quotas.wording import joined
from fairseat.rules.base import AnyRule
from fairseat.runtime.clock import Clock, Listener

_ROUNDS_A_TABLE = 8
_MOST_CELLS_SHOWN = 3000


class RoundsRule(AnyRule, ABC):
    """`measure` names the figure that each candidate has in a round, such as "load"."""

    measure: str

    @abstractmethod
    def rounds(self, count: Count, eligibility: Eligibility) -> Iterator[Round]:
        """The count, round by round, until every seat is filled with somebody eligible."""

    def support(self, election: AnyElection, seats: int) -> Amounts:
        return election.summed(totals_of)

    def unit(self, election: AnyElection) -> str:
        return "vote"


def count_in_rounds(count: Count, progress: Listener | None) -> RoundLog:
    rule = count.rule
    assert isinstance(rule, RoundsRule)
    options = count.options
    if options.solver != "auto" or options.gap:
        unused = option("gap" if options.gap else "solver")
        raise InputError(
            f"The rule {rule.name} elects in rounds, and searches for nothing. Leave out "
            + unused
            + "."
        )
    clock, rounds = Clock(count.options.time_limit, progress), []
    for each in rule.rounds(count, Eligibility(count.resolved, clock)):
        if clock.over():
            raise NoCommitteeInTime
        rounds.append(each)
    committee = as_committee(count.candidates.positions[c] for r in rounds for c in r.elected)
    if not count.resolved.constraints.allow(committee):
        raise FairseatError(f"The rule {rule.name} broke a quota. This is a bug in fairseat.")
    return RoundLog(
        count=count,
        seconds=clock.elapsed,
        committee=committee,
        status=Status.COUNTED,
        tied=any(each.tied for each in rounds),
        rounds=tuple(rounds),
        measure=rule.measure,
    )


@dataclass(frozen=True, kw_only=True)
class RoundLog(Evidence):
    measure: str

    @property
    def tie_break_applied(self) -> bool:
        return True

    @property
    def headline(self) -> str:
        quotas = ", with every quota met" * bool(self.count.resolved.limits)
        return f"Counted in {counted(len(self.rounds), 'round')}{quotas}."

    @property
    def tie_notice(self) -> str:
        numbers = [str(number) for number, each in enumerate(self.rounds, 1) if each.tied]
        return (
            f"A tie decided round{'s' * (len(numbers) > 1)} {joined(numbers)}. It went to whoever "
            f"is earliest {self.count.tie_order_phrase}."
        )

    @property
    def support_caveat(self) -> str:
        return "This rule elects in rounds"

    def method(self) -> list[str]:
        quotas = (
            "Somebody is passed over if electing them would make it impossible to meet every "
            "quota, whoever else were elected after them."
        )
        tie = f"A tie in a round goes to whoever is earliest {self.count.tie_order_phrase}."
        return [quotas, tie] if self.count.resolved.limits else [tie]

    def tables(self, in_full: bool) -> list[EvidenceTable]:
        rows = []
        for number, each in enumerate(self.rounds, 1):
            elected = [str(number), self._names(each.elected), self._figure(each, each.elected[0])]
            first, *more = self._remarks(each) or [""]
            rows += [[*elected, first], *(["", "", "", remark] for remark in more)]
        header = ["round", "elected", self.measure, "remarks"]
        summary = EvidenceTable("The rounds", header, rows, ["round", self.measure])
        return [summary, *self._totals_tables()] if in_full else [summary]

    def outcome_sentence(self, candidate: Id) -> str:
        """When a candidate was elected or dropped out, and why."""
        name = self._names([candidate])
        for number, each in enumerate(self.rounds, 1):
            if candidate in each.passed_over:
                quotas = each.passed_over[candidate]
                return (
                    f"{name} was passed over in round {number}: with {name} and those elected "
                    f"before, the quota{'s' * (len(quotas) > 1)} {joined(quotas)} could not be met."
                )
            if candidate in each.elected:
                tie = f", after a tie with {self._names(each.tied[1:])}" * bool(each.tied)
                return (
                    f"{name} was elected in round {number} with {self._had(each, candidate)}{tie}."
                )
        last, winner = self.rounds[-1], self.rounds[-1].elected[-1]
        if candidate in last.tied:
            rival = self._names([winner])
            return f"{name} tied with {rival} for the last seat, and lost the tie-break."
        return (
            f"In the last round {name} had {self._had(last, candidate)}, and the seat went to "
            f"{self._names([winner])} with {self._had(last, winner)}."
        )

    def _totals_tables(self) -> Iterator[EvidenceTable]:
        """Everybody's figure in every round, unless only a program could read that many."""
        if len(self.rounds) * len(self.count.candidates) > _MOST_CELLS_SHOWN:
            return
        for first in range(0, len(self.rounds), _ROUNDS_A_TABLE):
            shown = self.rounds[first : first + _ROUNDS_A_TABLE]
            numbers = [f"round {first + at}" for at in range(1, len(shown) + 1)]
            rows = [
                [self._names([candidate]), *(self._cell(each, candidate) for each in shown)]
                for candidate in self.count.candidates
                if any(self._cell(each, candidate) for each in shown)
            ]
            caption = f"Each candidate's {self.measure} (* elected, x passed over)"
            yield EvidenceTable(caption, ["name", *numbers], rows, numbers)

    def _cell(self, each: Round, candidate: Id) -> str:
        mark = "* " * (candidate in each.elected) + "x " * (candidate in each.passed_over)
        return (mark + self._figure(each, candidate)).strip()

    def _remarks(self, each: Round) -> list[str]:
        by_quotas: dict[tuple[str, ...], list[Id]] = {}
        for candidate, quotas in each.passed_over.items():
            by_quotas.setdefault(quotas, []).append(candidate)
        remarks = [
            f"{self._names(ids)} passed over for {joined(q)}" for q, ids in by_quotas.items()
        ]
        return remarks + [f"tied with {self._names(each.tied[1:])}"] * bool(each.tied)

    def _had(self, each: Round, candidate: Id) -> str:
        figure = self._figure(each, candidate)
        return f"a {self.measure} of {figure}" if figure else "no votes"

    def _figure(self, each: Round, candidate: Id) -> str:
        return significant(each.totals[candidate]) if candidate in each.totals else ""

    def _names(self, ids: Iterable[Id]) -> str:
        candidates = self.count.candidates
        return joined(candidates.label(candidates.positions[candidate]) for candidate in ids)


def significant(number: Number | float) -> str:
    """Five digits or more, so that close figures below 1 can be told apart."""
    return f"{float(number):.5g}" if -1 < number < 1 else readable(number, 5)

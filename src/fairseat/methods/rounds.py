"""What a rule that elects in rounds must provide, and the method that counts by one."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence

from fairseat.methods.count import Count
from fairseat.methods.evidence import Status
from fairseat.methods.round import Round
from fairseat.methods.round_log import RoundLog
from fairseat.model.ballots import Kind
from fairseat.model.election import AnyElection
from fairseat.model.errors import FairseatError
from fairseat.model.numbers import Amounts
from fairseat.model.tallies import first_choices, totals_of
from fairseat.quotas.constraints import as_committee
from fairseat.quotas.eligibility import Eligibility
from fairseat.rules.base import AnyRule, kind_for_rules
from fairseat.runtime.clock import Clock, Listener


class RoundsRule(AnyRule, ABC):
    """`round_name` is the rule's own word for a round. With `lowest_wins`, a low total is good."""

    own_options: tuple[str, ...] = ()
    round_name = "round"
    lowest_wins = False

    @abstractmethod
    def rounds(self, count: Count, eligibility: Eligibility) -> Iterator[Round]:
        """The count, round by round, until `eligibility` has no open seat."""

    def notes(self, count: Count, rounds: Sequence[Round]) -> Iterator[str]:
        """What a reader of this count should be warned of."""
        yield from ()

    def support(self, election: AnyElection, seats: int) -> Amounts:
        return election.summed(first_choices if election.kind is Kind.RANKING else totals_of)

    def unit(self, election: AnyElection) -> str:
        units = {Kind.RANKING: "first preference", Kind.SCORES: "point"}
        return units.get(kind_for_rules(election), "vote")


def count_in_rounds(count: Count, progress: Listener | None) -> RoundLog:
    rule = count.rule
    assert isinstance(rule, RoundsRule)
    clock, rounds = Clock(count.options.time_limit, progress), []
    eligibility = Eligibility(count.resolved, count.priority, clock)
    for each in rule.rounds(count, eligibility):
        eligibility.require_time()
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
        notes=tuple(rule.notes(count, rounds)),
        rounds=tuple(rounds),
        round_name=rule.round_name,
        lowest_wins=rule.lowest_wins,
    )

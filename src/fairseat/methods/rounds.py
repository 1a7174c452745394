"""What a rule that elects in rounds must provide, and the method that counts by one."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from fairseat.election.election import AnyElection
from fairseat.methods.count import Count
from fairseat.methods.outcome import ListLog, Round, RoundLog, Status, Step
from fairseat.methods.variants import Variant, notes_on
from fairseat.model.ballots import Kind, first_choices, totals_of
from fairseat.model.errors import FairseatError, NoCommitteeInTime
from fairseat.model.measures import Measure, Unit
from fairseat.model.numbers import Amounts
from fairseat.quotas.feasibility import Feasibility
from fairseat.quotas.limits import ResolvedQuotas
from fairseat.quotas.rows import as_committee
from fairseat.rules.base import AnyRule, kind_for_rules
from fairseat.runtime.clock import Clock, Listener
from fairseat.text.messages import _


class RoundsRule(AnyRule, ABC):
    """`step` is the rule's own word for a round. With `lowest_wins`, a low total is good.

    One that `depends_on_seats` would order the candidates otherwise for another number of seats.
    """

    own_options: tuple[str, ...] = ()
    step = Step.ROUND
    lowest_wins = False
    depends_on_seats = False

    @abstractmethod
    def rounds(self, count: Count, feasibility: Feasibility) -> Iterator[Round]:
        """The count, round by round, until `feasibility` has no open seat."""

    def places(self, count: Count, feasibility: Feasibility) -> Iterator[Round]:
        """As `rounds`, for an ordered list: one round for each place."""
        return self.rounds(count, feasibility)

    def shown_measure(self, measure: Measure, election: AnyElection) -> Measure:
        """What readers are told that the log's totals are."""
        return measure

    def notes(self, count: Count, rounds: Sequence[Round]) -> Iterator[str]:
        """What a reader of this count should be warned of."""
        yield from ()

    def variant(self, log: RoundLog, require_time: Callable[[], None]) -> Variant | None:
        """Another form of this rule that is in wide use, if it might not agree with `log`."""
        return None

    def support(self, election: AnyElection, seats: int) -> Amounts:
        return election.summed(first_choices if election.kind is Kind.RANKING else totals_of)

    def unit(self, election: AnyElection) -> Unit:
        units = {Kind.RANKING: Unit.FIRST_PREFERENCE, Kind.SCORES: Unit.POINT}
        return units.get(kind_for_rules(election), Unit.VOTE)


def count_in_rounds(count: Count, progress: Listener | None) -> RoundLog:
    rule, resolved = count.rule, count.resolved
    assert isinstance(rule, RoundsRule)
    clock, rounds = count.clock(progress), []
    feasibility = Feasibility.of(count.resolved, count.priority, clock)
    for each in (rule.places if resolved.is_list else rule.rounds)(count, feasibility):
        feasibility.require_time()
        rounds.append(each)
    order = [count.candidates.positions[c] for each in rounds for c in each.elected]
    if not resolved.allow(order):
        raise FairseatError(
            _("The rule {name} broke a quota. This is a bug in fairseat.", name=rule.name)
        )
    return (ListLog if resolved.is_list else RoundLog)(
        count=count,
        seconds=clock.elapsed,
        committee=as_committee(order),
        status=Status.COUNTED,
        tied=any(each.tied for each in rounds),
        notes=tuple(rule.notes(count, rounds)),
        rounds=tuple(rounds),
        step=Step.PLACE if resolved.is_list else rule.step,
        lowest_wins=rule.lowest_wins,
        measures={r.measure: rule.shown_measure(r.measure, count.election) for r in rounds},
    )


def compared_with_variant(log: RoundLog, clock: Clock) -> RoundLog:
    """With a warning if the rule's variant would elect others. Recounts have no need of this."""
    count = log.count
    assert isinstance(count.rule, RoundsRule)
    # The rest of the time is for the substitutes.
    own_clock = Clock(clock.remaining / 2, lambda _: clock.over())

    def require_time() -> None:
        if own_clock.over():
            raise NoCommitteeInTime

    def recount(tie_order: list[int]) -> RoundLog:
        other = count.with_quotas(count.resolved, own_clock).with_tie_order(np.array(tie_order))
        return count_in_rounds(other, lambda _: own_clock.over())

    if not (variant := count.rule.variant(log, require_time)):
        return log
    notes = notes_on(
        variant, log, lambda: Feasibility.of(count.resolved, count.priority, own_clock), recount
    )
    return replace(log, notes=(*log.notes, *notes), seconds=log.seconds + own_clock.elapsed)


def count_under(count: Count, resolved: ResolvedQuotas, clock: Clock) -> RoundLog:
    """A count in rounds again, on other terms. Raises `NoCommitteeInTime` as `clock` ends."""
    return count_in_rounds(count.with_quotas(resolved, clock), lambda _: clock.over())


def one_more(count: Count, members: list[int], barred: list[int], clock: Clock) -> Iterator[Round]:
    """The count for one seat more than there are `members`, who must all win, without quotas."""
    assert isinstance(count.rule, RoundsRule)
    bare = replace(count.resolved, seats=len(members) + 1, limits=(), is_list=False)
    resolved = bare.on_condition("required", members, len(members)).on_condition(
        "barred", barred, 0
    )
    feasibility = Feasibility.of(resolved, count.priority, clock)
    asked = replace(count, resolved=resolved).with_tie_order(count.priority)
    for each in count.rule.rounds(asked, feasibility):
        feasibility.require_time()
        yield each

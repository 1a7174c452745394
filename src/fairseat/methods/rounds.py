"""What a rule that elects in rounds must provide, and the method that counts by one."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from fairseat.election.election import AnyElection
from fairseat.methods.count import Count
from fairseat.methods.outcome import (
    BY_TIE_BREAK,
    Decision,
    ListLog,
    Round,
    RoundLog,
    Status,
    Step,
    Tie,
)
from fairseat.methods.variants import Variant, notes_on
from fairseat.model.ballots import Kind, first_choices, totals_of
from fairseat.model.errors import FairseatError, InfeasibleQuotas
from fairseat.model.measures import Measure, Unit
from fairseat.model.numbers import Amounts
from fairseat.quotas.diagnosis import diagnose
from fairseat.quotas.feasibility import Feasibility, Skipping, require_time
from fairseat.quotas.limits import ResolvedQuotas
from fairseat.quotas.rows import as_committee
from fairseat.rules.base import AnyRule, kind_for_rules
from fairseat.runtime.clock import Clock, Listener
from fairseat.statutes.options import Enforce, IfImpossible
from fairseat.text.messages import _, sentences
from fairseat.text.phrases import counted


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

    def ahead_of(
        self, count: Count, candidate: int, require_time: Callable[[], None]
    ) -> list[int] | None:
        """Those before a candidate who wins every tie, if the rule puts all in one order."""
        return None

    def shown_measure(self, measure: Measure, election: AnyElection) -> Measure:
        """What readers are told that the log's totals are."""
        return measure

    def notes(self, count: Count, rounds: Sequence[Round]) -> Iterator[str]:
        """What a reader of this count should be warned of."""
        yield from ()

    def variant(self, log: RoundLog, require_time: Callable[[], None]) -> Variant | None:
        """Another form of this rule that is in wide use, if it might not agree with `log`."""
        return None

    def support(self, election: AnyElection, seats: int) -> Amounts | None:
        return election.summed(first_choices if election.kind is Kind.RANKING else totals_of)

    def unit(self, election: AnyElection) -> Unit:
        units = {Kind.RANKING: Unit.FIRST_PREFERENCE, Kind.SCORES: Unit.POINT}
        return units.get(kind_for_rules(election), Unit.VOTE)


def feasibility_for(count: Count, clock: Clock) -> Feasibility:
    """At the start of a count. Raises `InfeasibleQuotas`."""
    if count.enforce is not Enforce.SKIP:
        return Feasibility.of(count.resolved, count.priority, clock)
    readmits = count.options.if_impossible is IfImpossible.RELAX
    if not readmits and any(limit.sitting > limit.max for limit in count.resolved.limits):
        raise diagnose(count.resolved, clock)
    return Skipping(count.resolved, count.priority, clock, readmits)


def count_in_rounds(count: Count, progress: Listener | None) -> RoundLog:
    rule, resolved = count.rule, count.resolved
    assert isinstance(rule, RoundsRule)
    clock, rounds = count.clock(progress), []
    feasibility = feasibility_for(count, clock)
    for each in (rule.places if resolved.is_list else rule.rounds)(count, feasibility):
        feasibility.require_time()
        rounds.append(each)
    rounds += _readmissions(count, feasibility.readmitted, rounds)
    order = [count.candidates.positions[c] for each in rounds for c in each.elected]
    if count.enforce is Enforce.SKIP:
        _require_filled(count, order)
    elif not resolved.allow(order):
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


def _readmissions(count: Count, readmitted: list[int], rounds: list[Round]) -> list[Round]:
    """A round for each, with the figure at which they were skipped."""
    found, skipped_in = [], {c: each for each in rounds for c in each.passed_over}
    waiting = set(skipped_in) - count.barred
    for candidate in count.ids(readmitted):
        each = skipped_in[candidate]
        level = (c for among in each.levels if candidate in among for c in among)
        tie = Tie(
            Decision.ELECTION, tuple(c for c in level if c in waiting), (candidate,), BY_TIE_BREAK
        )
        totals = {c: total for c, total in each.totals.items() if c == candidate}
        ties = (tie,) if len(tie.among) > 1 else ()
        found.append(Round(totals, each.measure, (candidate,), ties=ties, readmitted=True))
        waiting.remove(candidate)
    return found


def _require_filled(count: Count, order: list[int]) -> None:
    if len(order) == count.seats or count.options.if_impossible is IfImpossible.VACANT:
        return
    reason = _(
        "The count filled {filled} out of {seats}, and all who are left would break a maximum.",
        filled=counted(len(order), "seat"),
        seats=count.seats,
    )
    way_out = _(
        "To readmit those who were skipped, give {--if-impossible=relax}. To leave the rest empty, "
        "give {--if-impossible=vacant}."
    )
    raise InfeasibleQuotas(sentences(reason, way_out), reasons=[reason])


def compared_with_variant(log: RoundLog, clock: Clock) -> RoundLog:
    """With a warning if the rule's variant would elect others. Recounts have no need of this."""
    count = log.count
    assert isinstance(count.rule, RoundsRule)
    # The rest of the time is for the substitutes.
    own_clock = Clock(clock.remaining / 2, lambda _: clock.over())

    def recount(tie_order: list[int]) -> RoundLog:
        other = count.with_quotas(count.resolved, own_clock).with_tie_order(np.array(tie_order))
        return count_in_rounds(other, lambda _: own_clock.over())

    if not (variant := count.rule.variant(log, partial(require_time, own_clock))):
        return log
    notes = notes_on(variant, log, lambda: feasibility_for(count, own_clock), recount)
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

"""Making an ordered list: which rules can, and the list without quotas beside it."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from fairseat.methods.count import Count
from fairseat.methods.outcome import ListLog, RoundLog
from fairseat.methods.rounds import RoundsRule, count_in_rounds, count_under
from fairseat.methods.sequential import Sequential
from fairseat.methods.transfers import TransferRule
from fairseat.model.errors import InputError, NoCommitteeInTime
from fairseat.rules.base import AnyRule
from fairseat.rules.scoring import Rule
from fairseat.runtime.clock import Listener
from fairseat.text.messages import _


def for_a_list(rule: AnyRule) -> RoundsRule | None:
    """The rule itself or its sequential form; None if it cannot fill one place after another."""
    if isinstance(rule, Rule) and rule.owa != "monroe":
        rule = Sequential(rule)
    return rule if isinstance(rule, RoundsRule) and not rule.depends_on_seats else None


def list_rule(rule: AnyRule) -> RoundsRule:
    if found := for_a_list(rule):
        return found
    if rule.seats_lists:
        raise InputError(
            _(
                "The rule {name} shares seats among lists, and makes none. Use elect.",
                name=rule.name,
            )
        )
    raise InputError(
        _(
            "The rule {name} judges a whole committee of a given size, so it cannot fill a list "
            "from the top. Choose another with {--rule}, such as sum, pav or stv.",
            name=rule.name,
        )
    )


def make_list(count: Count, progress: Listener | None) -> ListLog:
    clock, log = count.clock(progress), count_in_rounds(count, progress)
    assert isinstance(log, ListLog)
    free: RoundLog | None = None if count.resolved.stated else log
    with suppress(NoCommitteeInTime):
        free = free or count_under(count, count.resolved.without_quotas(), clock)
    by_transfers = isinstance(count.rule, TransferRule)
    return replace(log, without_quotas=free, by_transfers=by_transfers)

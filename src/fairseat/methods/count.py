"""Everything that a count is made from, checked and resolved."""

from __future__ import annotations

import copy
import hashlib
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from fairseat.election.election import AnyElection
from fairseat.model.arrays import Ints
from fairseat.model.candidates import Candidates, Id
from fairseat.model.numbers import Number
from fairseat.quotas.limits import ResolvedQuotas
from fairseat.quotas.rows import Positions
from fairseat.rules.base import AnyRule
from fairseat.runtime.clock import Clock, Listener
from fairseat.solvers.base import Problem
from fairseat.statutes.options import CountOptions, TieBreak
from fairseat.statutes.statutes import Statutes
from fairseat.text.phrases import all_of

Value = TypeVar("Value")


@dataclass(frozen=True, eq=False)
class Count:
    """`election` holds only those who stand; all positions are positions in its candidates.

    `blank` is the weight of the ballots that name none of them. Those `short_of_support`, each
    with the ballots that name them, have less than `least_support` and are barred.
    `seconds_spent` of the time limit are gone already, as on a repair of the quotas. `shown` are
    the attributes that the option `show` names, with "id" for the ids. A search for the best score
    tries the committee `start` first.

    A log that `is_brief` need only have who was elected or excluded, the totals and the ties.
    `shared` keeps work for other counts of the same ballots.
    """

    election: AnyElection
    rule: AnyRule
    resolved: ResolvedQuotas
    statutes: Statutes
    blank: Number = 0
    least_support: Number = 0
    short_of_support: Mapping[Id, Number] = field(default_factory=dict)
    seconds_spent: float = 0.0
    shown: tuple[str, ...] = ()
    start: tuple[int, ...] | None = None
    is_brief: bool = False
    shared: dict[Hashable, Any] = field(default_factory=dict, repr=False)

    @property
    def options(self) -> CountOptions:
        return self.statutes.counting

    @property
    def candidates(self) -> Candidates:
        return self.election.candidates

    @property
    def seats(self) -> int:
        return self.resolved.seats

    @property
    def seed(self) -> int:
        return self.options.seed or 0

    @property
    def title(self) -> str | None:
        return self.options.title or self.election.title

    def clock(self, progress: Listener | None) -> Clock:
        """For what is left of the time limit."""
        return Clock(max(0.0, self.options.time_limit - self.seconds_spent), progress)

    def after(self, seconds: float) -> Count:
        """With that much more of the time limit spent. A copy keeps what was worked out."""
        later = copy.copy(self)
        vars(later)["seconds_spent"] += seconds
        return later

    def with_quotas(self, resolved: ResolvedQuotas, clock: Clock) -> Count:
        """The same count with other quotas or seats, in the time that `clock` has left."""
        statutes = self.statutes.changed(time_limit=clock.remaining)
        return replace(self, resolved=resolved, statutes=statutes, seconds_spent=0.0)

    def with_tie_order(self, order: Ints) -> Count:
        """As if the tie-break had given this order."""
        other = copy.copy(self)
        vars(other)["tie_order"] = order
        return other

    @cached_property
    def problem(self) -> Problem:
        """The count in the solvers' terms, for a rule that has a score."""
        return Problem(self.rule.score(self.election, self.seats), self.resolved.constraints)

    def ids(self, positions: Positions) -> tuple[Id, ...]:
        return tuple(map(self.election.candidates.ids.__getitem__, positions))

    def names(self, ids: Iterable[Id], most: int = 8) -> str:
        """As in "Ada, Bo and Cy"."""
        return all_of((self.candidates.label(self.candidates.positions[c]) for c in ids), most)

    def by_id(self, positions: Iterable[int], values: Iterable[Value]) -> dict[Id, Value]:
        return dict(zip(map(self.candidates.ids.__getitem__, positions), values, strict=True))

    @property
    def unranked(self) -> str:
        """How a Condorcet rule takes those whom a ballot leaves out: "last" or "abstain"."""
        return self.options.unranked or ("abstain" if self.election.unranked_abstain else "last")

    @property
    def priority(self) -> Ints:
        """As `tie_order`, for what needs an order even if any winner will do."""
        return np.arange(len(self.candidates)) if self.tie_order is None else self.tie_order

    @cached_property
    def tie_order(self) -> Ints | None:
        """The candidates by their priority in a tie; None if any winner of a tie will do."""
        if self.options.tie_break is TieBreak.ANY:
            return None
        if self.options.tie_break is TieBreak.ORDER:
            return np.arange(len(self.candidates))
        tickets = [lot_ticket(self.seed, candidate) for candidate in self.candidates]
        return np.argsort(np.array(tickets))


def lot_text(seed: int, candidate: Id) -> str:
    return f"{seed}:{candidate}"


def lot_ticket(seed: int, candidate: Id) -> str:
    """The SHA-256 of "seed:id" in UTF-8, in hexadecimal. The lowest ticket comes first."""
    return hashlib.sha256(lot_text(seed, candidate).encode(errors="replace")).hexdigest()

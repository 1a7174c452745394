"""Everything that a count is made from, checked and put in the solvers' terms."""

from __future__ import annotations

import hashlib
import math
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from numbers import Real
from typing import Any, Protocol, runtime_checkable

import numpy as np

from fairseat.model.arrays import Ints
from fairseat.model.candidates import Candidates, Id
from fairseat.model.election import Election
from fairseat.model.errors import InputError
from fairseat.model.text import quoted
from fairseat.quotas.constraints import Positions
from fairseat.quotas.resolve import ResolvedQuotas, resolve
from fairseat.rules.table import AnyRule, find_rule
from fairseat.solvers.base import Problem


class TieBreak(StrEnum):
    ORDER = "order"
    LOT = "lot"
    ANY = "any"


@runtime_checkable
class RemoteElection(Protocol):
    """Ballots that are held elsewhere. It has `Election`'s attributes, but for `ballots`."""

    def score_under(self, rule: AnyRule, seats: int) -> Any:
        """The `Score` of `rule`, or an `InputError` if the rule needs one machine."""


@dataclass(frozen=True)
class Options:
    """How to search, as the caller asked."""

    solver: str
    tie_break: TieBreak
    time_limit: float
    gap: float
    seed: int
    tighten: bool

    @staticmethod
    def checked(
        solver: Any, tie_break: Any, time_limit: Any, gap: Any, seed: Any, tighten: bool
    ) -> Options:
        if tie_break not in list(TieBreak):
            raise InputError(f"--tie-break is {quoted(tie_break)}. Use order, lot or any.")
        if seed is None and tie_break == TieBreak.LOT:
            raise InputError("--tie-break lot needs --seed: a number drawn in front of witnesses.")
        seed = 0 if seed is None else checked_seed(seed)
        if not isinstance(gap, Real) or not 0 <= float(gap) < math.inf:
            raise InputError(f"--gap is {gap!r}. Give a fraction from 0 up, such as 0.01 for 1%.")
        limit = checked_time_limit(time_limit)
        return Options(str(solver), TieBreak(tie_break), limit, float(gap), seed, tighten)


def checked_seed(seed: Any) -> int:
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise InputError(f"--seed is {seed!r}. Give a whole number from 0 up.")
    return int(seed)


def checked_time_limit(seconds: Any) -> float:
    if seconds is None:
        return math.inf
    if not isinstance(seconds, Real) or not float(seconds) >= 0:
        raise InputError(f"--time-limit is {seconds!r}. Give seconds from 0 up, or inf for none.")
    return float(seconds)


@dataclass(frozen=True, eq=False)
class Count:
    """`election` holds only those who stand; all positions are positions in its candidates."""

    election: Election
    rule: AnyRule
    resolved: ResolvedQuotas
    problem: Problem
    options: Options

    @staticmethod
    def prepare(
        election: Any,
        seats: Any,
        rule: Any,
        quotas: Any,
        sitting: Any,
        population: Any,
        options: Options,
    ) -> Count:
        if not isinstance(election, Election | RemoteElection):
            raise InputError("elect() needs an election: see fairseat.read and fairseat.Election.")
        held: Any = election
        found = find_rule(rule, held.kind)
        seats = held.seats if seats is None else seats
        resolved = resolve(quotas, held.candidates, seats, sitting, held, population)
        if len(resolved.sitting_at):
            held = held.among(resolved.standing_at)
        if isinstance(held, Election):
            score = found.score(held, resolved.seats)
        else:
            score = held.score_under(found, resolved.seats)
        return Count(held, found, resolved, Problem(score, resolved.constraints), options)

    @property
    def candidates(self) -> Candidates:
        return self.election.candidates

    def ids(self, positions: Positions) -> tuple[Id, ...]:
        return tuple(self.candidates.ids[position] for position in positions)

    @cached_property
    def order(self) -> Ints | None:
        """The candidates by their priority in a tie; None if any optimum will do."""
        if self.options.tie_break is TieBreak.ANY:
            return None
        if self.options.tie_break is TieBreak.ORDER:
            return np.arange(len(self.candidates))
        tickets = [lot_ticket(self.options.seed, candidate) for candidate in self.candidates]
        return np.argsort(np.array(tickets))


def lot_ticket(seed: int, candidate: Id) -> str:
    """The SHA-256 of "seed:id" in UTF-8, in hexadecimal. The lowest ticket comes first."""
    return hashlib.sha256(f"{seed}:{candidate}".encode(errors="replace")).hexdigest()

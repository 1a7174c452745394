"""What `check` and `explain` find. Whatever is stated is proved; None means not known.

Candidates are given by id, in the candidates' order. Sentences hold their names as they were
written, so whoever shows one must escape it.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import StrEnum

from fairseat.counting.result import Status
from fairseat.model.candidates import Id
from fairseat.model.errors import Bounds
from fairseat.model.numbers import Number
from fairseat.quotas.resolve import ResolvedQuotas


@dataclass(frozen=True)
class QuotaOutlook:
    """A quota in seats of the whole committee, and how many of its group stand and sit.

    `basis` says where bounds came from that were not given in seats. `can_bind` is False if every
    committee that meets the quotas in `follows_from` (perhaps none) meets this one too. All such
    quotas can be dropped together; of two that say the same, the earlier is the one that binds.
    """

    group: str
    min: int
    max: int
    standing: int
    sitting: int
    basis: str | None
    can_bind: bool | None
    follows_from: tuple[Bounds, ...] = ()


@dataclass(frozen=True)
class Outlook:
    """What the quotas settle whatever the votes. They can be met, or there would be no outlook.

    `certain` are in every committee that meets the quotas, and `impossible` in none. `unknown`
    might be either, because time ran out. `resolved` is internal.
    """

    seats: int
    certain: tuple[Id, ...]
    impossible: tuple[Id, ...]
    unknown: tuple[Id, ...]
    quotas: tuple[QuotaOutlook, ...]
    notes: tuple[str, ...]
    resolved: ResolvedQuotas = field(repr=False, compare=False)

    @property
    def never_binding(self) -> tuple[QuotaOutlook, ...]:
        return tuple(quota for quota in self.quotas if quota.can_bind is False)

    @property
    def complete(self) -> bool:
        return not self.unknown and all(quota.can_bind is not None for quota in self.quotas)


class Depth(StrEnum):
    """How much to explain. Each level includes those before it."""

    UNCONSTRAINED = "unconstrained"  # the committee without quotas, who moved, and the price
    SUMMARY = "summary"  # the ties
    FULL = "full"  # each quota's cost and each candidate's verdict


@dataclass(frozen=True)
class Alternative:
    """The best committee under other terms, and how it differs from the elected one."""

    committee: tuple[Id, ...]
    score: Number
    joining: tuple[Id, ...]
    leaving: tuple[Id, ...]


@dataclass(frozen=True)
class Unconstrained:
    """The best committee found without quotas; no committee at all scores above `bound`.

    `closest` says that it is proved to share the most members with the elected committee, of
    all committees that are optimal without quotas.
    """

    committee: tuple[Id, ...]
    score: Number
    status: Status
    bound: Number | None
    closest: bool


@dataclass(frozen=True)
class QuotaCost:
    """`cost` is what the best score would gain if this quota alone were dropped.

    The quota binds if that is above 0, and `without` is then the committee that would win.
    """

    group: str
    min: int
    max: int
    seats: int
    cost: Number | None
    without: Alternative | None
    sentence: str


@dataclass(frozen=True)
class AttributeCost:
    """Like `QuotaCost`, for dropping all quotas on one attribute together.

    With 17 seats, exactly 8 men and exactly 9 women cost nothing one by one, but may together.
    """

    attribute: str
    cost: Number | None
    without: Alternative | None
    sentence: str


@dataclass(frozen=True)
class Verdict:
    """Why one candidate won or lost.

    `opposite` is the best committee that meets the quotas and gives the candidate the other
    outcome. It scores `cost` less than the elected one: 0 in a tie. If there is none, `forced` is
    True and `forced_by` lists quotas that together rule it out (none, if all who stand are
    seated). Where `cost` is not known, `cost_at_most` may still limit it.

    `votes_needed` is for losers under an additive rule: with that many more votes or points, and
    everybody else's total unchanged, they would tie for a seat, and with any more they would win.
    """

    candidate: Id
    elected: bool
    sentence: str
    forced: bool | None = None
    forced_by: tuple[Bounds, ...] = ()
    cost: Number | None = None
    opposite: Alternative | None = None
    votes_needed: Number | None = None
    cost_at_most: Number | None = None


@dataclass(frozen=True)
class Explanation:
    """Why a count ended as it did. Parts beyond `depth` are None or empty.

    Without quotas: `entered` are elected but not in `unconstrained`, and `left` the reverse.
    `price_of_fairness` is the score that the quotas cost, and `price_share` that price as a part
    of the unconstrained score. `price_sentence` says so in words, or why it is not known.

    Ties: `optimal_committees` starts with the elected one, and `all_optima_listed` says whether
    there are no more. `in_some_optimum` includes `in_every_optimum`. `tie_sentence` says whether
    there is a tie and how it was broken.

    `quotas` follows the result's quotas, and `attributes` has those with several quotas.
    `verdicts` has the winners, then the losers, each by falling support; `unexplained` counts the
    candidates who have none. `unit` is what the score counts: "vote" or "point". `complete` is
    False if anything that was asked for is unknown, or was cut short.
    """

    depth: Depth
    complete: bool
    unit: str

    unconstrained: Unconstrained | None
    entered: tuple[Id, ...] | None
    left: tuple[Id, ...] | None
    price_of_fairness: Number | None
    price_share: float | None
    price_sentence: str

    tied: bool | None
    optimal_committees: tuple[tuple[Id, ...], ...]
    all_optima_listed: bool | None
    in_every_optimum: tuple[Id, ...] | None
    in_some_optimum: tuple[Id, ...] | None
    tie_sentence: str

    quotas: tuple[QuotaCost, ...]
    attributes: tuple[AttributeCost, ...]
    verdicts: tuple[Verdict, ...]
    unexplained: int
    seconds: float = field(compare=False)

    def verdict(self, candidate: Id) -> Verdict | None:
        """The verdict on the candidate with this id, if there is one."""
        return next((found for found in self.verdicts if found.candidate == candidate), None)

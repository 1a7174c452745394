"""What a method hands back: the committee, and the grounds on which it won."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property

from fairseat.methods.count import Count
from fairseat.methods.round import Round
from fairseat.model.candidates import Id
from fairseat.model.numbers import Amounts, Number
from fairseat.quotas.constraints import Committee
from fairseat.runtime.clock import relative_gap


class Status(StrEnum):
    """What is known of a result's committee. Each value equals its name in lower case.

    Attributes:
        OPTIMAL: It is proved that no committee within the quotas scores more.
        COUNTED: A rule that elects in rounds was followed to its end.
        FEASIBLE: It meets every quota, but a better one may exist.
        RELAXED: It breaks quotas, as some solvers may if they are asked for by name.

    Example:
        >>> fs.elect(fs.read("ballots.csv"), 7).status is fs.Status.OPTIMAL
        True
    """

    OPTIMAL = "optimal"
    COUNTED = "counted"
    FEASIBLE = "feasible"
    RELAXED = "relaxed"


class Stop(StrEnum):
    """Why the count ended."""

    FINISHED = "finished"
    GAP = "gap"
    TIME_LIMIT = "time-limit"
    INTERRUPTED = "interrupted"
    TOO_LARGE = "too-large"

    @property
    def is_complete(self) -> bool:
        return self in (Stop.FINISHED, Stop.GAP)


@dataclass(frozen=True, kw_only=True)
class Evidence(ABC):
    """A proof fills in the fields from `score` to `guarantee`, and a count in rounds has `rounds`.

    The reports ask it for all that they say about the method.
    """

    count: Count = field(repr=False, compare=False)
    seconds: float = field(compare=False)
    committee: Committee
    status: Status
    stopped: Stop = Stop.FINISHED
    tied: bool | None
    notes: tuple[str, ...] = ()

    score: Number | None = None
    bound: Number | None = None
    solver: str | None = None
    reason: str | None = None
    guarantee: str | None = None

    rounds: tuple[Round, ...] = field(default=(), repr=False)

    @property
    def gap(self) -> float | None:
        if self.score is None or self.bound is None:
            return None
        return relative_gap(float(self.score), float(self.bound))

    @cached_property
    def support(self) -> Amounts | None:
        """Each candidate's own total, whatever the rule makes of it."""
        return self.count.rule.support(self.count.election, self.count.seats)

    @property
    def unit(self) -> str:
        return self.count.rule.unit(self.count.election)

    @cached_property
    @abstractmethod
    def order(self) -> tuple[Id, ...]:
        """The winners, the first elected first."""

    @property
    @abstractmethod
    def tie_break_applied(self) -> bool:
        """Whether the committee is known to be the one that the tie-break prefers."""

    @property
    @abstractmethod
    def headline(self) -> str:
        """Why this committee, in a sentence."""

    @property
    @abstractmethod
    def assurance(self) -> str:
        """Why the result can be trusted, or how far, in words that any voter knows."""

    @property
    def caution(self) -> str | None:
        """The `warning` for voters: without the options that would mend it."""
        return self.warning

    @property
    def warning(self) -> str | None:
        """What a reader must know before anything else; None for a certain winner."""
        return None

    @property
    @abstractmethod
    def tie_notice(self) -> str:
        """What there is to say of a tie without a further search, if `tied`."""

    @property
    def support_caveat(self) -> str:
        """Why the best supported candidates need not win, even without quotas; or nothing."""
        return ""

    @abstractmethod
    def method(self) -> list[str]:
        """How the winner was found, in short paragraphs for the voters."""

    def tables(self, in_full: bool) -> list[EvidenceTable]:
        return []

    def chart(self) -> EvidenceChart | None:
        return None


@dataclass(frozen=True)
class EvidenceTable:
    """Cells of text. The columns named in `numeric` hold numbers, and the first heads its row."""

    caption: str
    header: list[str]
    rows: list[list[str]]
    numeric: list[str]


@dataclass(frozen=True)
class ChartRow:
    """A candidate's total in each round, and the index of the round that elected them."""

    name: str
    totals: list[float]
    elected_at: int | None


@dataclass(frozen=True)
class EvidenceChart:
    """Totals by round, on a scale that ends at `top`. `thresholds` may be empty."""

    caption: str
    round_name: str
    rows: list[ChartRow]
    thresholds: list[float]
    top: float

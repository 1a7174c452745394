"""How fair any committee is, and what that costs: the measures of the paper."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from fairseat.count.elect import committee_positions, run
from fairseat.count.preparation import prepare
from fairseat.election.election import AnyElection, checked_election
from fairseat.methods.outcome import Status
from fairseat.model.candidates import Candidates, Id
from fairseat.model.errors import InputError
from fairseat.model.numbers import Number, plain
from fairseat.quotas.resolve import attribute_named
from fairseat.quotas.shares import GroupShares, ShareFinder
from fairseat.statutes.options import TieBreak
from fairseat.statutes.statutes import Statutes
from fairseat.text.messages import _
from fairseat.text.names import quoted


def gini(seats: Sequence[int]) -> Fraction:
    """The inequality of the groups' seats: 0 if all are equal, up to 1 - 1/groups."""
    groups, total = len(seats), sum(seats)
    spread = sum((2 * rank - groups + 1) * held for rank, held in enumerate(sorted(seats)))
    return Fraction(spread, groups * total) if total else Fraction(0)


@dataclass(frozen=True)
class Measures:
    """A committee by one attribute, in exact numbers.

    A gap is a group's share of the seats less its share of the voters (parity) or of the
    candidates (diversity). `notes` say where those shares came from.
    """

    seats: Mapping[str, int]
    gini: Fraction
    parity_gaps: Mapping[str, Fraction]
    diversity_gaps: Mapping[str, Fraction]
    notes: tuple[str, ...]

    @property
    def parity_distance(self) -> Fraction:
        """The smallest tolerance under which the committee has statistical parity."""
        return max(map(abs, self.parity_gaps.values()))

    @property
    def diversity_distance(self) -> Fraction:
        """The smallest tolerance under which the committee has diversity."""
        return max(map(abs, self.diversity_gaps.values()))


def measure(
    election: AnyElection,
    committee: Iterable[Id],
    attribute: str,
    *,
    population: Mapping[str, Mapping[str, Any]] | None = None,
) -> Measures:
    """Measure how fair any committee is by one attribute.

    Args:
        election: The election whose candidates and voters give the groups' shares.
        committee: The members' ids.
        attribute: The name of one of the candidates' attributes.
        population: The voters in each group, if not as the ballots say.

    Returns:
        `seats`, `gini`, `parity_gaps`, `diversity_gaps`, `parity_distance`, `diversity_distance`
        and `notes`, in exact numbers.

    Raises:
        InputError: A member or the attribute is unknown, or the voters have no shares.

    Example:
        >>> election = fs.read("ballots.csv", "candidates.csv")
        >>> fs.measure(election, ["Ada Alder", "Bo Birch"], "gender").seats
        {'F': 1, 'M': 1}
    """
    held, candidates = election_and_candidates(election, "measure")
    members = committee_positions(committee, candidates)
    found = attribute_named(str(attribute), candidates)
    share_finder = ShareFinder(candidates, np.arange(len(candidates)), held, population)
    try:
        voters, standing = share_finder.of_voters(found), share_finder.of_candidates(found)
    except InputError as error:
        raise error.at(_("parity by {name}", name=quoted(found.name))) from None
    seated = np.bincount(members, minlength=len(candidates))
    seats = {value: int(seated[at].sum()) for value, at in found.groups.items()}

    def gaps(shares: GroupShares) -> dict[str, Fraction]:
        values = [*seats, *shares.unmatched]
        return {v: Fraction(seats.get(v, 0), len(members)) - shares.of(v) for v in values}

    notes = (*voters.notes, *standing.notes)
    return Measures(seats, gini(list(seats.values())), gaps(voters), gaps(standing), notes)


@dataclass(frozen=True)
class PriceOfFairness:
    """A committee's `score` beside the `best` found without quotas, and a `bound` on that."""

    score: Number
    best: Number
    bound: Number | None
    proved: bool

    @property
    def ratio(self) -> Fraction | None:
        """score / best, which may be too high unless `proved`. None if `best` is not above 0."""
        return Fraction(self.score, self.best) if self.best > 0 else None


def price_of_fairness(
    election: AnyElection,
    committee: Iterable[Id],
    rule: Any = None,
    *,
    time_limit: float | None = 60,
) -> PriceOfFairness:
    """Compare any committee's score with the best of its size without quotas.

    Args:
        election: From `read`, or from a `from_...` method of `Election`.
        committee: The members' ids.
        rule: As for `elect`, if it gives committees a score.
        time_limit: Seconds for finding the best; None for no limit.

    Returns:
        `score`, `best`, their `ratio`, a `bound` on the best, and whether that is `proved`.

    Raises:
        InputError: A member is unknown, or the rule has no score.

    Example:
        >>> election = fs.Election.from_approvals([["Ada", "Bo"], ["Bo"]])
        >>> fs.price_of_fairness(election, ["Ada"]).ratio
        Fraction(1, 2)
    """
    members = committee_positions(
        committee, checked_election(election, "price_of_fairness").candidates
    )
    statutes = Statutes.of(rule=rule, tie_break=TieBreak.ANY, time_limit=time_limit)
    count = prepare(election, statutes.changed(seats=len(members)))
    score, free = plain(count.problem.score.exact(members)), run(count)
    assert free.score is not None
    best = max(score, free.score)
    proved = free.status is Status.OPTIMAL or best == free.bound
    return PriceOfFairness(score, best, free.bound, proved)


def election_and_candidates(given: Any, function: str) -> tuple[AnyElection | None, Candidates]:
    """The election is None where only candidates were given."""
    if isinstance(given, Candidates):
        return None, given
    return given, checked_election(given, function).candidates

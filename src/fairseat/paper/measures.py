"""How fair any committee is, and what that costs: the measures of sections 4.1 and 8.1."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from fairseat.counting.elect import elect
from fairseat.counting.result import Status
from fairseat.model.candidates import Candidates, Id
from fairseat.model.election import Election
from fairseat.model.errors import InputError
from fairseat.model.numbers import Number, plain
from fairseat.model.text import quoted
from fairseat.paper.subject import election_and_candidates
from fairseat.quotas.constraints import Committee, as_committee
from fairseat.quotas.resolve import attribute_named
from fairseat.quotas.shares import GroupShares, ShareFinder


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
    election: Election,
    committee: Iterable[Id],
    attribute: str,
    *,
    population: Mapping[str, Mapping[str, Any]] | None = None,
) -> Measures:
    """The seats, Gini index and distances from parity and diversity of any `committee`."""
    held, candidates = election_and_candidates(election, "measure")
    members = _positions(committee, candidates)
    found = attribute_named(str(attribute), candidates)
    share_finder = ShareFinder(candidates, np.arange(len(candidates)), held, population)
    try:
        voters, standing = share_finder.of_voters(found), share_finder.of_candidates(found)
    except InputError as error:
        raise InputError(f"parity by {quoted(found.name)}: {error}") from None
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
    election: Election, committee: Iterable[Id], rule: Any = None, *, time_limit: float | None = 60
) -> PriceOfFairness:
    """The score of any `committee` as a share of the best one of its size without quotas."""
    members = _positions(committee, election_and_candidates(election, "price_of_fairness")[1])
    free = elect(election, len(members), rule, tie_break="any", time_limit=time_limit)
    score = plain(free.count.problem.score.exact(members))
    best = max(score, free.score)
    proved = free.status is Status.OPTIMAL or best == free.bound
    return PriceOfFairness(score, best, free.bound, proved)


def _positions(committee: Any, candidates: Candidates) -> Committee:
    is_list = isinstance(committee, Iterable) and not isinstance(committee, str)
    positions = [candidates.position(member) for member in committee] if is_list else []
    if not positions:
        raise InputError("The committee must be a list of candidate ids, like result.committee.")
    position, times = Counter(positions).most_common(1)[0]
    if times > 1:
        raise InputError(f"The committee has {quoted(candidates.label(position))} twice. Drop one.")
    return as_committee(positions)

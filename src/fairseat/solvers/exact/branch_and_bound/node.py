"""A node of the search: some candidates decided, and the smaller problem that remains."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from fairseat.model.arrays import Floats, Ints, Mask, entries_of_rows, starts_of
from fairseat.quotas.constraints import Committee, Constraints, as_committee
from fairseat.quotas.polytope import EPSILON
from fairseat.rules.owa import ConcaveOwaScore
from fairseat.solvers.exact.branch_and_bound import term_kernels as kernels
from fairseat.solvers.exact.branch_and_bound.ascent_kernels import first_stepping
from fairseat.solvers.exact.branch_and_bound.simplex_kernels import QuotaRows
from fairseat.solvers.exact.branch_and_bound.term_kernels import BARRED, SEATED, Terms

# Levels become separate sets, which merge well, if that multiplies the entries by at most this.
_MOST_SPREAD = 6
_MOST_SPREAD_WHEN_GRADED = 2.5


@dataclass(frozen=True, eq=False)
class SharedData:
    """What all nodes share.

    A sum at a node has fewer terms than `rounding` has units of 2^-52, and none of them is
    negative, so `rounding` times the size of the terms covers its error. `slack` covers the sums
    that were settled on the way from the root.
    """

    constraints: Constraints
    owa: Floats
    graded: bool
    keys: Ints
    rounding: float
    slack: float


@dataclass(eq=False)
class Node:
    """A committee here scores `settled`, plus `linear` and `terms` for its `free` members."""

    shared: SharedData
    seated: Ints
    free: Ints
    settled: float
    linear: Floats
    terms: Terms
    shares: Floats
    stepping: Floats

    @property
    def seats_left(self) -> int:
        return self.shared.constraints.seats - len(self.seated)

    @property
    def entries(self) -> int:
        return len(self.terms.candidates)

    def committee(self, chosen: Mask) -> Committee:
        return as_committee([*self.seated.tolist(), *self.free[chosen].tolist()])

    def importance(self) -> Floats:
        """For each free candidate, how much of the terms' weight they touch."""
        return kernels.touched_weight(self.terms, self.linear)

    def under(self, constraints: Constraints) -> Node:
        return replace(self, shared=replace(self.shared, constraints=constraints))

    def forced(self) -> tuple[Mask, Mask]:
        """The free candidates whom a quota on its own seats, and bars."""
        constraints = self.shared.constraints
        held = constraints.counts(self.seated)
        inside, outside = np.zeros((2, constraints.size), bool)
        for group in np.flatnonzero(held + constraints.counts(self.free) <= constraints.lower):
            inside[constraints.groups[group]] = True
        for group in np.flatnonzero(held >= constraints.upper):
            outside[constraints.groups[group]] = True
        return inside[self.free], (outside & ~inside)[self.free]

    def child(self, inside: Mask, outside: Mask) -> Node:
        """The node in which these of the free candidates are seated and barred."""
        shared, stays = self.shared, ~(inside | outside)
        place_of = np.cumsum(stays) - 1
        place_of[inside], place_of[outside] = SEATED, BARRED
        linear = self.linear[stays]
        count = len(self.terms.weights)
        terms = kernels.blank_terms(count, self.entries + 1, shared.graded)
        if shared.graded:
            count, settled = kernels.restrict_graded(self.terms, place_of, terms, linear)
        else:
            keys = shared.keys[self.free] * stays
            slots = np.full(2 << count.bit_length(), -1, np.int32)
            arguments = shared.owa, keys, slots
            count, settled = kernels.restrict_counting(
                self.terms, place_of, terms, linear, *arguments
            )
        return Node(
            shared,
            np.concatenate([self.seated, self.free[inside]]),
            self.free[stays],
            self.settled + settled + self.linear[inside].sum(),
            linear,
            kernels.trimmed(terms, count),
            self.shares[stays],
            self.stepping.copy(),
        )

    def quotas(self) -> QuotaRows | None:
        """The quotas on the free candidates; None if plain counting shows that they fail."""
        constraints, size = self.shared.constraints, len(self.free)
        starts, groups = constraints.by_candidate
        held = np.bincount(groups[entries_of_rows(starts, self.seated)], minlength=len(constraints))
        rows = groups[entries_of_rows(starts, self.free)]
        lower, upper = np.zeros((2, size + 1 + len(constraints)))
        upper[:size] = 1
        lower[size] = upper[size] = self.seats_left
        lower[size + 1 :] = np.maximum(constraints.lower - held, 0)
        upper[size + 1 :] = np.minimum(constraints.upper - held, self.seats_left)
        if not 0 <= self.seats_left <= size or (lower > upper).any():
            return None
        local = starts_of(starts[self.free + 1] - starts[self.free])
        return QuotaRows(local.astype(np.uint32), (rows + 1).astype(np.uint32), lower, upper)


def root_node(
    score: ConcaveOwaScore, constraints: Constraints, kept: Mask, start: Committee
) -> Node:
    """The node in which the `kept` candidates are free and the rest are barred."""
    free = np.flatnonzero(kept)
    place_of = np.where(kept, np.cumsum(kept) - 1, BARRED)
    sizes = [kernels.count_levels(rows, place_of) for rows in score.blocks]
    entries, levels, spread = map(sum, zip(*sizes, strict=True))
    depth = len(score.owa)
    graded = depth == 1 and spread > _MOST_SPREAD_WHEN_GRADED * entries
    spreads = not graded and spread <= _MOST_SPREAD * entries
    terms = kernels.blank_terms(
        len(score.points) if graded else levels, spread if spreads else entries, graded
    )
    count = 0
    for rows in score.blocks:
        count = kernels.write_terms(rows, place_of, spreads, terms, count)
    terms = kernels.trimmed(terms, count)

    owa = score.padded_owa[: depth + 1].copy()
    if graded:
        terms.weights[:] *= owa[0]
    top = score.points.table.floats.max(initial=0)
    reach = float(score.points.weights.total) * top * owa.sum()
    rounding = EPSILON * (count + 4 * score.size + len(constraints) + 64)
    keys = np.random.default_rng(0).integers(1 << 40, size=score.size)
    shared = SharedData(constraints, owa, graded, keys, rounding, rounding * reach)
    shares = np.isin(free, start).astype(np.float64)
    nobody = np.zeros(len(free), bool)
    stepping = first_stepping(top if graded else 1.0)
    unmerged = Node(shared, free[:0], free, 0.0, np.zeros(len(free)), terms, shares, stepping)
    root = unmerged.child(nobody, nobody)
    kernels.first_prices(root.terms, owa, root.shares)
    return root

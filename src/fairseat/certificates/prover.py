"""Branch and bound for a known winner, in which every step is taken by the checker's own code."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from fairseat.certificates import hints
from fairseat.certificates.checker import Box, Claim
from fairseat.certificates.hints import Step
from fairseat.certificates.relaxation import TOLERANCE, Point, Relaxation
from fairseat.model.text import some_of

# Smoothing leaves whole shares a little off.
_LEAST_FRACTION = 0.01


class Counterexample(Exception):
    """A committee within the quotas that disproves the claim."""

    def __init__(self, ids: list[str], is_tied: bool) -> None:
        self.ids, self.is_tied = ids, is_tied
        does = "wins the tie-break" if is_tied else "should have won"
        self.sentence = f"A committee within the quotas {does}: {some_of(ids, 30)}."


class _Node(NamedTuple):
    """`is_earlier` if every committee in the box would win a tie against the winners."""

    box: Box
    near: Point
    is_earlier: bool = False


class Prover:
    """One search, for a proof of `claim`. `poll` is called often, and raises to end it."""

    def __init__(self, claim: Claim, relaxation: Relaxation, poll: Callable[[], None]) -> None:
        self._claim, self._relaxation, self._poll = claim, relaxation, poll
        # Those whom nothing tells apart are split by their number of seats, not one by one.
        self._classes = relaxation.clones()
        for group, _, _ in claim.quotas[: len(claim.given["quotas"]) + 1]:
            pairs = 2 * self._classes + relaxation.mask(group)
            self._classes = np.unique(pairs, return_inverse=True)[1]
        self._support = np.abs(relaxation.totals) + 0.001
        self._steps: list[Step] = []

    def proof(self) -> list[Step]:
        """The steps that prove the claim. Raises `Counterexample` if it is false."""
        claim = self._claim
        self._try_twins()
        start = self._relaxation.start(claim.winners, claim.seats)
        nodes = [_Node(box, start) for box in claim.start()]
        while nodes:
            self._poll()
            nodes += self._children(nodes.pop())
        return self._steps

    def _take(self, box: Box, step: Step) -> list[Box]:
        self._steps.append(step)
        return self._claim.after(box, step)

    def _children(self, node: _Node) -> list[_Node]:
        claim, box, scale = self._claim, node.box, self._relaxation.scale
        if step := hints.for_broken_quota(claim, box):
            return [node._replace(box=rest) for rest in self._take(box, step)]
        if children := self._split_for_tie_break(node):
            return children
        limit = claim.limit(box)
        point = self._relaxation.solve(box, node.near, limit / scale - 1000 * TOLERANCE, self._poll)
        if point.bound > limit / scale - TOLERANCE:
            largest = np.argsort(-point.shares, kind="stable")[: claim.seats]
            self._try_committee(frozenset(largest.tolist()))
        if step := self._bounding_step(box, point):
            if not (rest := self._take(box, step)):
                return []
            [box] = rest
        node = _Node(box, point, node.is_earlier)
        if not box.free:
            return [node]
        return self._split_for_tie_break(node) or [
            node._replace(box=half) for half in self._take(box, self._split(box, point))
        ]

    def _try_twins(self) -> None:
        """Most ties are between two whom nothing tells apart, which takes no search."""
        claim = self._claim
        keys = list(zip(self._classes.tolist(), claim.totals, strict=True))
        winner_like = {keys[c]: c for c in sorted(claim.winners)}
        for c in sorted(claim.everybody - claim.winners):
            if keys[c] in winner_like:
                return self._try_committee(claim.winners ^ {c, winner_like[keys[c]]})

    def _try_committee(self, members: frozenset[int]) -> None:
        """Raise if this committee disproves the claim."""
        claim = self._claim
        if all(low <= len(members & group) <= high for group, low, high in claim.quotas):
            ids = [claim.ids[c] for c in sorted(members)]
            if (score := claim.scored(ids)[1]) >= claim.limit(Box(members, frozenset(), [])):
                raise Counterexample(ids, score == claim.best and bool(claim.winners))

    def _bounding_step(self, box: Box, point: Point) -> Step | None:
        """A step that closes the box, or shows that it holds at best a tie.

        No other bound is written, since each costs the checker a pass over the ballots.
        """
        claim, scale = self._claim, self._relaxation.scale
        bound, limit = Fraction(point.bound), Fraction(claim.limit(box), scale)
        above_ties = Fraction(claim.best + (claim.kind in ("first", "optimal")), scale)
        if bound < limit - TOLERANCE:
            return hints.rounded(claim, point, scale, limit - bound)
        if bound < above_ties - TOLERANCE:
            return hints.rounded(claim, point, scale, above_ties - bound)
        if bound < claim.best / scale + 100 * TOLERANCE or not box.free:
            return hints.refined(claim, box, point, self._relaxation)
        return None

    def _split_for_tie_break(self, node: _Node) -> list[_Node] | None:
        """In a box that holds at best a tie, set apart the committees that would win it."""
        claim, box = self._claim, node.box
        if claim.kind != "first" or node.is_earlier or box.ceiling != claim.best:
            return None
        # The winners who are seated already do not part two runs of losers.
        standing = box.free | (box.seated - claim.winners)
        ahead = [c for c in claim.order if c in standing]
        if not ahead or ahead[0] in box.seated:
            return None
        if ahead[0] in claim.winners:
            halves = self._take(box, {"among": ahead[:1], "most": 0})
            return [node._replace(box=half) for half in halves]
        rest = claim.order[claim.order.index(ahead[0]) :]
        before = takewhile(lambda c: c not in claim.winners or c in box.seated, rest)
        halves = self._take(box, {"among": sorted(box.free.intersection(before)), "most": 0})
        return [_Node(half, node.near, half is halves[-1]) for half in halves]

    def _split(self, box: Box, point: Point) -> Step:
        """On a class with a fractional number of seats, or else on one candidate."""
        free = np.array(sorted(box.free))
        shares = point.shares[free]
        for classes in (self._classes[free], np.arange(len(free))):
            seats = np.bincount(classes, shares)
            part = seats % 1
            # Barring a popular candidate with a large share lowers the bound most.
            promise = np.bincount(classes, self._support[free]) / np.bincount(classes).clip(1)
            promise *= part**2 * (1 - part) * (np.abs(part - 0.5) < 0.5 - _LEAST_FRACTION)
            chosen = int(promise.argmax())
            among, most = free[classes == chosen].tolist(), int(seats[chosen])
            is_new = all(frozenset(among) != q[0] or q[1] <= most < q[2] for q in box.quotas)
            if promise[chosen] and is_new:
                return {"among": among, "most": most}
        return {"among": [int(free[shares.argmax()])], "most": 0}

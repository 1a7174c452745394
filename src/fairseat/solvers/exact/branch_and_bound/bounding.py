"""The work at one node: bound it, and see what the bound decides. Nodes can run side by side."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from fairseat.model.arrays import Floats, Mask
from fairseat.quotas.constraints import Committee
from fairseat.runtime.clock import Clock
from fairseat.solvers.exact.branch_and_bound.ascent_kernels import (
    BOUND,
    POLYAK_FACTOR,
    AscentState,
    ascend,
    terms_score,
)
from fairseat.solvers.exact.branch_and_bound.node import Node
from fairseat.solvers.exact.branch_and_bound.simplex_kernels import best_shares, fresh_basis

_STEPS_IN_A_CALL = 4
_MOST_CALLS = 30
# A node has stalled if this many calls leave this share of its bound's excess.
_STALL_LENGTH = 3
_PROGRESS = 0.85
# A node is made anew once fewer than this share of its candidates are undecided.
_SHRUNK = 0.6
_LEAST_POLYAK_FACTOR = 0.2
# Entries read between two looks at the clock.
_MOST_WORK_IN_A_CALL = 50_000_000


@dataclass(frozen=True)
class PendingNode:
    """A node yet to be made: `parent` with more decided. No committee in it exceeds `bound`."""

    bound: float
    parent: Node
    inside: Mask
    outside: Mask
    depth: int = 0


@dataclass(frozen=True)
class Thresholds:
    """A node closes below `needed`, a candidate is decided below `kept`, steps aim at `target`."""

    needed: float
    kept: float
    target: float


@dataclass(frozen=True)
class NodeBound:
    """`limits` has each free candidate's bound if seated (row 0) and if barred (row 1).

    `proposal` is a committee near the bound's own, worth at most `estimate`. `stalled` says that
    more steps would gain little, and `work` counts the entries read.
    """

    node: Node
    bound: float
    limits: Floats = field(default_factory=lambda: np.empty((2, 0)))
    proposal: Committee | None = None
    estimate: float = -math.inf
    stalled: bool = False
    work: int = 0


def bound_node(pending: PendingNode, thresholds: Thresholds, clock: Clock) -> NodeBound:
    """Bound the task's node until it closes, shrinks enough to be worth remaking, or stalls."""
    node = pending.parent.child(pending.inside, pending.outside)
    shared, size, quotas = node.shared, len(node.free), node.quotas()
    if quotas is None:
        return NodeBound(node, -math.inf)
    offset = node.settled + shared.slack
    if node.seats_left in (0, size):
        chosen = np.full(size, node.seats_left > 0)
        return NodeBound(
            node, -math.inf, proposal=node.committee(chosen), estimate=_score_estimate(node, chosen)
        )

    limits, basis, stepping = np.full((2, size), np.inf), fresh_basis(quotas), node.stepping
    stepping[BOUND], stepping[POLYAK_FACTOR] = (
        np.inf,
        max(stepping[POLYAK_FACTOR], _LEAST_POLYAK_FACTOR),
    )
    arguments = (
        node.terms,
        shared.owa,
        node.linear,
        quotas,
        basis,
        AscentState(node.shares, limits, stepping),
    )
    local = (
        thresholds.needed - offset,
        thresholds.kept - offset,
        thresholds.target - offset,
        shared.rounding,
    )
    cost = node.entries + 10 * size
    steps = min(_STEPS_IN_A_CALL, 1 + _MOST_WORK_IN_A_CALL // cost)
    excesses: list[float] = []
    stalled = False
    while not stalled and len(excesses) < _MOST_CALLS:
        undecided = ascend(*arguments, local, steps)
        excesses.append(stepping[BOUND] - local[0])
        if undecided < _SHRUNK * size or clock.remaining <= 0:
            break
        # Branching gains nothing on a plateau of ties, so a node that is nearly closed gets longer.
        is_near = excesses[-1] < 2 * (thresholds.needed - thresholds.target)
        patience = _STALL_LENGTH * (3 if is_near else 1 if pending.depth else 2)
        stalled = len(excesses) > patience and excesses[-1] >= _PROGRESS * excesses[-1 - patience]
    bound, work = min(pending.bound, stepping[BOUND] + offset), len(excesses) * steps * cost
    if bound < thresholds.needed:
        return NodeBound(node, -math.inf, work=work)

    best_shares(node.shares, quotas, basis)
    chosen = basis.values[:size] > 0.5
    if chosen.sum() != node.seats_left:
        return NodeBound(node, bound, limits + offset, stalled=stalled, work=work)
    proposal, estimate = node.committee(chosen), _score_estimate(node, chosen)
    return NodeBound(node, bound, limits + offset, proposal, estimate, stalled, work)


def _score_estimate(node: Node, chosen: Mask) -> float:
    of_terms = terms_score(node.terms, node.shared.owa, chosen.astype(np.float64))
    return float(node.settled + node.linear[chosen].sum() + of_terms + 2 * node.shared.slack)

"""The work at one node: bound it, and see what the bound decides. Visits can run side by side."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from fairseat.model.arrays import Floats, Mask
from fairseat.quotas.constraints import Committee
from fairseat.runtime.clock import Clock
from fairseat.solvers.exact.branch_and_bound.ascent_kernels import BOUND, DARING, ascend, worth_of
from fairseat.solvers.exact.branch_and_bound.node import Node
from fairseat.solvers.exact.branch_and_bound.simplex_kernels import best_shares, fresh_basis

_STEPS_IN_A_CALL = 4
_MOST_CALLS = 30
# A node has stalled if this many calls leave this share of its bound's excess.
_PATIENCE = 3
_PROGRESS = 0.85
# A node is made anew once fewer than this share of its candidates are undecided.
_SHRUNK = 0.6
_LEAST_DARING = 0.2
# Entries read between two looks at the clock.
_MOST_WORK_IN_A_CALL = 50_000_000


@dataclass(frozen=True)
class Task:
    """A node yet to be made: `parent` with more decided. No committee in it exceeds `bound`."""

    bound: float
    parent: Node
    inside: Mask
    outside: Mask
    depth: int = 0


@dataclass(frozen=True)
class Aims:
    """A node closes below `needed`, a candidate is decided below `kept`, steps aim at `target`."""

    needed: float
    kept: float
    target: float


@dataclass(frozen=True)
class Visit:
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


def visit(task: Task, aims: Aims, clock: Clock) -> Visit:
    """Bound the task's node until it closes, shrinks enough to be worth remaking, or stalls."""
    node = task.parent.child(task.inside, task.outside)
    setting, size, quotas = node.setting, len(node.free), node.quotas()
    if quotas is None:
        return Visit(node, -math.inf)
    offset = node.settled + setting.slack
    if node.seats_left in (0, size):
        chosen = np.full(size, node.seats_left > 0)
        return Visit(
            node, -math.inf, proposal=node.committee(chosen), estimate=_worth(node, chosen)
        )

    limits, basis, pace = np.full((2, size), np.inf), fresh_basis(quotas), node.pace
    pace[BOUND], pace[DARING] = np.inf, max(pace[DARING], _LEAST_DARING)
    arguments = node.terms, setting.owa, node.linear, quotas, basis, (node.shares, limits, pace)
    local = aims.needed - offset, aims.kept - offset, aims.target - offset, setting.rounding
    cost = node.entries + 10 * size
    steps = min(_STEPS_IN_A_CALL, 1 + _MOST_WORK_IN_A_CALL // cost)
    excesses: list[float] = []
    stalled = False
    while not stalled and len(excesses) < _MOST_CALLS:
        undecided = ascend(*arguments, local, steps)
        excesses.append(pace[BOUND] - local[0])
        if undecided < _SHRUNK * size or clock.remaining <= 0:
            break
        # Branching gains nothing on a plateau of ties, so a node that is nearly closed gets longer.
        is_near = excesses[-1] < 2 * (aims.needed - aims.target)
        patience = _PATIENCE * (3 if is_near else 1 if task.depth else 2)
        stalled = len(excesses) > patience and excesses[-1] >= _PROGRESS * excesses[-1 - patience]
    bound, work = min(task.bound, pace[BOUND] + offset), len(excesses) * steps * cost
    if bound < aims.needed:
        return Visit(node, -math.inf, work=work)

    best_shares(node.shares, quotas, basis)
    chosen = basis[3][:size] > 0.5
    if chosen.sum() != node.seats_left:
        return Visit(node, bound, limits + offset, stalled=stalled, work=work)
    proposal, estimate = node.committee(chosen), _worth(node, chosen)
    return Visit(node, bound, limits + offset, proposal, estimate, stalled, work)


def _worth(node: Node, chosen: Mask) -> float:
    of_terms = worth_of(node.terms, node.setting.owa, chosen.astype(np.float64))
    return float(node.settled + node.linear[chosen].sum() + of_terms + 2 * node.setting.slack)

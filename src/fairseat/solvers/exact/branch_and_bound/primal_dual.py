"""The primal-dual method at a node, which converges to the bound of the linear relaxation.

It is Chambolle and Pock's, with a step length for each variable, restarted from its averages. The
shares climb their reduced costs, and the prices of voters and quotas answer. A bound comes from the
prices alone, so nothing here can make one false.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from fairseat.model.arrays import Floats
from fairseat.solvers.exact.branch_and_bound.node import Node
from fairseat.solvers.exact.branch_and_bound.simplex_kernels import (
    REDUCED_COST,
    ROW_PRICES,
    Basis,
    QuotaRows,
    best_shares,
)

# A candidate with no share and no reason to gain one counts this much for the prices' steps.
IDLE = 0.05
# A quota holds a share back by this part of what the voters do on average.
_QUOTA_COUPLING = 0.1
_MOST_IMBALANCE = 30.0


def primal_dual_rounds(
    node: Node, quotas: QuotaRows, basis: Basis, limits: Floats, kept: float, steps: int
) -> Iterator[tuple[float, int]]:
    """After each round: the bound at its prices, and how many `limits` leaves undecided."""
    row_prices = None
    reduced_costs = basis.scratch[REDUCED_COST, : len(node.free)]
    while True:
        constant, weights = node.tangent()
        additive, magnitude = best_shares(weights, quotas, basis)
        bound = constant + additive + node.margins.rounding * (abs(constant) + magnitude)
        if bound < math.inf:
            np.minimum(limits[0], bound + np.minimum(reduced_costs, 0), out=limits[0])
            np.minimum(limits[1], bound - np.maximum(reduced_costs, 0), out=limits[1])
        yield bound, int(np.count_nonzero(limits.min(axis=0) >= kept))

        if row_prices is None:
            row_prices = basis.scratch[ROW_PRICES, : len(basis.basic)].copy()
        moving = np.where((node.shares > 0) | (reduced_costs > 0), 1.0, IDLE)
        ratio = min(max(node.iterate(quotas, row_prices, moving, steps), 0.5), 2.0)
        balance = (node.balance or 1.0) * math.sqrt(ratio)
        node.balance = min(max(balance, 1 / _MOST_IMBALANCE), _MOST_IMBALANCE)


def quota_steps(quotas: QuotaRows, moving: Floats, coupling: Floats) -> tuple[Floats, Floats]:
    """The step lengths of the shares and of the rows' prices, given the voters' `coupling`."""
    groups = np.diff(quotas.starts)
    counts = np.bincount(quotas.rows, np.repeat(moving, groups), len(quotas.lower) - len(moving))
    counts[0] = moving.sum()
    of_a_row = _QUOTA_COUPLING * float(coupling.mean()) or 1.0
    return 1 / (coupling + of_a_row * (1 + groups)), of_a_row / np.maximum(counts, 1)


def ratio_of_moves(dual: list[tuple[Floats, Floats]], primal: list[tuple[Floats, Floats]]) -> float:
    """The ratio of two distances, each given as changes and their weights; 1 if either is 0."""
    above, below = (sum(float((w * d * d).sum()) for d, w in side) for side in (dual, primal))
    return math.sqrt(above / below) if above and below else 1.0

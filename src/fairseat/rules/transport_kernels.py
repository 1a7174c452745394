"""The transportation problem with many sources and few sinks, in whole numbers.

As plain Python it also takes arrays of integers of any size.
"""

from __future__ import annotations

import numpy as np

from fairseat.model.arrays import Array


def best_transport(profits: Array, supply: Array, lower: Array, upper: Array, never: int) -> Array:
    """What each sink gets from each source, if sinks take `lower` to `upper`, for the most profit.

    Every source starts at its best sink. Load then moves along cheapest paths between sinks,
    which keeps the assignment optimal for its loads, until the loads are within their bounds and
    no move pays. All sources with the same cost move together. `never` exceeds any path's cost.
    """
    sources, sinks = profits.shape
    sent, loads = np.zeros((sinks, sources), supply.dtype), np.zeros(sinks, supply.dtype)
    for source in range(sources):
        best = 0
        for sink in range(sinks):
            best = sink if profits[source, sink] > profits[source, best] else best
        sent[best, source] = supply[source]
        loads[best] += supply[source]
    # The cheapest move from one sink to another, and how much can move at that cost.
    costs, movable = np.zeros((sinks, sinks), supply.dtype), np.zeros((sinks, sinks), supply.dtype)
    distance, previous = np.zeros(sinks, supply.dtype), np.zeros(sinks, np.int64)

    def price_moves_from(here: int) -> None:
        costs[here, :] = never
        for source in range(sources):
            for there in range(sinks if sent[here, source] > 0 else 0):
                cost = profits[source, here] - profits[source, there]
                if cost < costs[here, there]:
                    costs[here, there], movable[here, there] = cost, 0
                if cost == costs[here, there]:
                    movable[here, there] += sent[here, source]

    def find_paths(givers_keep: Array) -> None:
        for sink in range(sinks):
            distance[sink], previous[sink] = 0 if loads[sink] > givers_keep[sink] else never, -1
        is_shorter = True
        while is_shorter:
            is_shorter = False
            for here in range(sinks):
                for there in range(sinks if distance[here] < never else 0):
                    through = distance[here] + costs[here, there]
                    if costs[here, there] < never and through < distance[there]:
                        distance[there], previous[there], is_shorter = through, here, True

    def move(here: int, there: int, amount: int) -> None:
        loads[here] -= amount
        loads[there] += amount
        for source in range(sources):
            if sent[here, source] == 0:
                continue
            if profits[source, here] - profits[source, there] == costs[here, there]:
                moved = min(amount, sent[here, source])
                sent[here, source] -= moved
                sent[there, source] += moved
                amount -= moved

    for sink in range(sinks):
        price_moves_from(sink)
    while True:
        is_over = is_under = False
        for sink in range(sinks):
            is_over |= loads[sink] > upper[sink]
            is_under |= loads[sink] < lower[sink]
        givers_keep = upper if is_over else lower
        takers_reach = lower if is_under and not is_over else upper
        find_paths(givers_keep)
        end = -1
        for sink in range(sinks):
            if loads[sink] < takers_reach[sink] and (end < 0 or distance[sink] < distance[end]):
                end = sink
        if end < 0 or (distance[end] >= 0 and not is_over and not is_under):
            return sent
        amount, sink = takers_reach[end] - loads[end], end
        while previous[sink] >= 0:
            amount, sink = min(amount, movable[previous[sink], sink]), previous[sink]
        amount, sink = min(amount, loads[sink] - givers_keep[sink]), end
        while previous[sink] >= 0:
            move(previous[sink], sink, amount)
            price_moves_from(sink)
            sink = previous[sink]
        price_moves_from(sink)

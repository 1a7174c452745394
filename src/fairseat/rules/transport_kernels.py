"""The transportation problem with many sources and few sinks, in whole numbers.

As plain Python it also takes arrays of integers of any size.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fairseat.model.arrays import Array, Ints


class Transport(NamedTuple):
    """Source s sends all of `supply[s]`, which is positive, and sinks take `lower` to `upper`.

    The entries `starts[s]:starts[s + 1]` have its `profits` at some `sinks`. The others give 0.
    """

    starts: Ints
    sinks: Ints
    profits: Array
    supply: Array
    lower: Array
    upper: Array


def best_transport(problem: Transport, prices: Array, never: int) -> tuple[list[int], list[int]]:
    """The amounts of the most profitable shipments, and their profits for each unit.

    Every source starts at its best sink, less the sinks' `prices`, which end as optimal ones. Load
    then moves along cheapest paths between sinks, which keeps the shipments optimal for their
    loads, until those are within their bounds and no move pays. All shipments with the same cost
    move together, along the fewest sinks, so that large amounts do not go unit by unit. `never`
    exceeds any path's cost.
    """
    starts, sinks, profits, supply, lower, upper = problem
    size, cheapest = len(lower), 0
    for sink in range(size):
        cheapest = sink if prices[sink] <= prices[cheapest] else cheapest
    # A sink's shipments are a linked list: its `first`, and then each one's `following`.
    sources, amounts, rates, following = [0], [0], [0], [-1]
    first, loads = np.full(size, -1), np.zeros(size, supply.dtype)
    # The cheapest move from one sink to another, and how much can move at that cost.
    costs, movable = np.zeros((size, size), supply.dtype), np.zeros((size, size), supply.dtype)
    distance, previous, hops = np.zeros(size, supply.dtype), np.full(size, -1), np.full(size, 0)

    def ship(source: int, sink: int, amount: int, rate: int) -> None:
        sources.append(source)
        amounts.append(amount)
        rates.append(rate)
        following.append(first[sink])
        first[sink] = len(sources) - 1
        loads[sink] += amount

    def price_moves_from(here: int) -> None:
        for there in range(size):
            costs[here, there] = never
        shipment, least, at_least = first[here], never, 0
        while shipment >= 0:
            source, amount, rate = sources[shipment], amounts[shipment], rates[shipment]
            if rate <= least:
                least, at_least = rate, amount + (at_least if rate == least else 0)
            for entry in range(starts[source], starts[source + 1]):
                there, cost = sinks[entry], rate - profits[entry]
                if cost < costs[here, there]:
                    costs[here, there], movable[here, there] = cost, 0
                if cost == costs[here, there] and cost < rate:
                    movable[here, there] += amount
            shipment = following[shipment]
        for there in range(size):  # to a sink that gives it nothing, a shipment loses its rate
            if least < costs[here, there]:
                costs[here, there], movable[here, there] = least, 0
            if least == costs[here, there]:
                movable[here, there] += at_least

    def move(here: int, there: int, left: int) -> None:
        shipment, kept = first[here], -1
        loads[here] -= left
        while left > 0:
            source, after, rate = sources[shipment], following[shipment], 0
            for entry in range(starts[source], starts[source + 1]):
                rate = profits[entry] if sinks[entry] == there else rate
            if rates[shipment] - rate != costs[here, there]:
                kept = shipment
            elif amounts[shipment] > left:
                amounts[shipment] -= left
                ship(source, there, left, rate)
                left = 0
            else:
                if kept < 0:
                    first[here] = after
                else:
                    following[kept] = after
                following[shipment], first[there], rates[shipment] = first[there], shipment, rate
                loads[there] += amounts[shipment]
                left -= amounts[shipment]
            shipment = after

    for source in range(len(supply)):
        best, rate = cheapest, 0
        for entry in range(starts[source], starts[source + 1]):
            sink = sinks[entry]
            lead = profits[entry] - prices[sink] - (rate - prices[best])
            if lead > 0 or (lead == 0 and loads[sink] < loads[best]):
                best, rate = sink, profits[entry]
        ship(source, best, supply[source], rate)
    is_changed, is_optimal = np.ones(size, np.bool_), False
    while True:
        is_over = is_under = False
        for sink in range(size):
            if is_changed[sink]:
                price_moves_from(sink)
            is_changed[sink] = False
            is_over |= loads[sink] > upper[sink]
            is_under |= loads[sink] < lower[sink]
        givers_keep = upper if is_over else lower
        takers_reach = lower if is_under and not is_over else upper
        for sink in range(size):
            gives = is_optimal or loads[sink] > givers_keep[sink]
            distance[sink], previous[sink], hops[sink] = 0 if gives else never, -1, 0
        is_shorter = True
        while is_shorter:
            is_shorter = False
            for here in range(size):
                for there in range(size if distance[here] < never else 0):
                    through = distance[here] + costs[here, there]
                    if through > distance[there] or costs[here, there] == never:
                        continue
                    if through < distance[there] or hops[here] + 1 < hops[there]:
                        distance[there], previous[there], is_shorter = through, here, True
                        hops[there] = hops[here] + 1
        if is_optimal:  # this last time, paths began at every sink
            for sink in range(size):
                prices[sink] = -distance[sink]
            return amounts, rates

        end = -1
        for sink in range(size):
            if loads[sink] < takers_reach[sink] and (end < 0 or distance[sink] < distance[end]):
                end = sink
        if end < 0 or (distance[end] >= 0 and not is_over and not is_under):
            is_optimal = True
            continue
        amount, sink = takers_reach[end] - loads[end], end
        while previous[sink] >= 0:
            amount, sink = min(amount, movable[previous[sink], sink]), previous[sink]
        amount, sink = min(amount, loads[sink] - givers_keep[sink]), end
        while previous[sink] >= 0:
            move(previous[sink], sink, amount)
            is_changed[sink] = is_changed[previous[sink]] = True
            sink = previous[sink]

"""Seats for groups by the methods of d'Hondt and Sainte-Laguë."""

from __future__ import annotations

import heapq
from collections.abc import Sequence
from fractions import Fraction

# A group's divisors are 1, 1 + step, 1 + 2 step and so on.
DIVISOR_STEPS = {"dhondt": 1, "sainte-lague": 2}


def seats_by_highest_averages(sizes: Sequence[Fraction], step: int, seats: int) -> list[int]:
    """Each group's seats. Where more groups tie than seats are left, those go to none of them."""
    total = sum(sizes)
    # Neither method gives a group less than this, so only the last few seats take a turn each.
    won = [max(0, (seats - 2 * len(sizes)) * size // total) for size in sizes]

    def turn(group: int) -> tuple[Fraction, int]:
        return -sizes[group] / (1 + step * won[group]), group

    queue = sorted(turn(group) for group, size in enumerate(sizes) if size)
    left = seats - sum(won)
    while left:
        level, tied = queue[0][0], []
        while queue and queue[0][0] == level:
            tied.append(heapq.heappop(queue)[1])
        if len(tied) > left:
            break
        for group in tied:
            won[group] += 1
            heapq.heappush(queue, turn(group))
        left -= len(tied)
    return won

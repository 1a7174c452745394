"""Distributing ballots by keep factors, at a cost that goes by their distinct beginnings.

A ballot skips the excluded, passes through the elected, and rests at its first hopeful. Ballots
that agree that far are rounded alike, so they share a path in a tree, and an iteration visits each
node once. Only the ballots of somebody newly elected or excluded ever have to be moved.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fairseat.methods.transfers import Preferences, tied_with_previous
from fairseat.model.arrays import Array, Ints, Mask, entries_of_rows, starts_of, sums_by_row
from fairseat.model.ballots import Ballots

ONE = 10**9


class _Level:
    """The nodes at one depth. A node's key is made of its parent and its rank, and never moves."""

    def __init__(self, weights: Array) -> None:
        self.keys, self.weights = np.zeros(0, np.int64), weights[:0]

    def add(self, keys: Ints, weights: Array) -> Ints:
        """Send ballots through these nodes, making those that are new; returns their numbers."""
        distinct, key_of = np.unique(keys, return_inverse=True)
        new = np.setdiff1d(distinct, self.keys, assume_unique=True)
        self.keys = np.append(self.keys, new)
        self.weights = np.append(self.weights, np.zeros(len(new), weights.dtype))
        order = np.argsort(self.keys, kind="stable")
        nodes: Ints = order[np.searchsorted(self.keys[order], distinct)][key_of]
        np.add.at(self.weights, nodes, weights)
        return nodes


class _Step(NamedTuple):
    """A level without the excluded. Node i is shared by the next `sizes[i]` of `candidates`."""

    parents: Ints
    weights: Array
    sizes: Ints
    candidates: Ints


class BallotTree:
    """A rank is a set of candidates. Rank c is candidate c alone, and ties are numbered after them.

    A ballot that runs out rests with one more candidate, who stands for the non-transferable votes.
    """

    def __init__(self, ballots: Ballots, weights: Array) -> None:
        self._size = ballots.size + 1
        is_tied = tied_with_previous(ballots)
        followers, leaders = np.flatnonzero(is_tied), np.flatnonzero(is_tied[1:] > is_tied[:-1])
        before = np.searchsorted(followers, leaders)
        ranks = ballots.candidates[~is_tied[:-1]]
        ranks[leaders - before] = self._size + np.arange(len(leaders))
        starts = ballots.starts - np.searchsorted(followers, ballots.starts)
        tied = ballots.candidates[is_tied[1:] | is_tied[:-1]]
        self._members = np.append(np.arange(self._size), tied)
        sizes = np.diff(before, append=len(followers)) + 1
        # The last rank is empty. Every ballot starts there, and so moves on at once.
        self._member_starts = starts_of(np.concatenate([np.ones(self._size, int), sizes, [0]]))

        valid = np.flatnonzero(np.diff(starts))
        self._choices = Preferences(ranks, starts[valid], starts[valid + 1], ballots.size)
        self._weights, self._rank = weights[valid], np.full(len(valid), -1)
        self._depth, self._parent, self._node = np.zeros((3, len(valid)), np.int64)
        self._levels: list[_Level] = []
        self._steps: list[_Step] = []

    def grow(self, is_standing: Mask, elected: list[int]) -> None:
        """Move on the ballots that no longer rest with a hopeful."""
        sizes = sums_by_row(self._member_starts, is_standing[self._members])
        passes = sums_by_row(self._member_starts, np.isin(self._members, elected)) > 0
        moving = np.flatnonzero((passes | (sizes == 0))[self._rank])
        self._pass_on(moving, passes)
        depth = 0
        while len(moving):
            if depth == len(self._levels):
                self._levels.append(_Level(self._weights))
            is_here = self._depth[moving] == depth
            rows = moving[is_here]
            self._rank[rows] = ranks = self._choices.next_of(rows, sizes > 0)
            keys = self._parent[rows] * len(sizes) + ranks
            self._node[rows] = self._levels[depth].add(keys, self._weights[rows])
            moving, depth = np.append(moving[~is_here], self._pass_on(rows, passes)), depth + 1

        self._steps, place_of = [], np.zeros(1, np.int64)
        for level in self._levels:
            parents, ranks = np.divmod(level.keys, len(sizes))
            is_live = sizes[ranks] > 0
            parents, ranks = place_of[parents[is_live]], ranks[is_live]
            members = self._members[entries_of_rows(self._member_starts, ranks)]
            members = members[is_standing[members]]
            self._steps.append(_Step(parents, level.weights[is_live], sizes[ranks], members))
            place_of = np.cumsum(is_live) - 1

    def distribute(self, keep: Ints) -> tuple[Array, int]:
        """Each candidate's total under these keep factors, and what sharing among ties cut off."""
        totals, lost, left = np.zeros(self._size, self._weights.dtype), 0, np.array([ONE])
        for parents, weights, sizes, candidates in self._steps:
            values, has_ties = left.take(parents), len(candidates) > len(parents)
            if has_ties:
                values, cut = np.divmod(values, sizes)
                lost += int(cut @ weights)
                values, weights = np.repeat(values, sizes), np.repeat(weights, sizes)
            kept = (values * keep.take(candidates) + (ONE - 1)) // ONE
            np.add.at(totals, candidates, kept * weights)
            left = sums_by_row(starts_of(sizes), values - kept) if has_ties else values - kept
        return totals, lost

    def _pass_on(self, rows: Ints, passes: Mask) -> Ints:
        """Send those of `rows` whose rank holds somebody elected one level down, and list them."""
        passing: Ints = rows[passes[self._rank[rows]]]
        self._parent[passing] = self._node[passing]
        self._depth[passing] += 1
        return passing

"""A run of the engine: a first committee, a first bound, the tree, and the tie-break."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from fairseat.model.arrays import Mask
from fairseat.model.ballots import Ballots, Kind
from fairseat.model.errors import NoCommitteeInTime
from fairseat.model.numbers import ValueTable
from fairseat.quotas.constraints import Committee
from fairseat.rules.additive import AdditiveScore
from fairseat.rules.owa import ConcaveOwaScore
from fairseat.solvers.base import Incumbent, Problem, Search, Solution
from fairseat.solvers.exact.branch_and_bound.node import Node, root_node
from fairseat.solvers.exact.branch_and_bound.tree import Tree
from fairseat.solvers.heuristics.greedy import greedy_committee, tighten
from fairseat.solvers.heuristics.swaps import improve
from fairseat.solvers.ties import break_tie

# From these sizes on, tangents come first: they use all cores and copy nothing.
_LARGE_FOR_A_GAP = 500_000
_LARGE = 10_000_000
# Making the root cannot be interrupted, and takes up to about this long for each entry.
_SECONDS_FOR_EACH_ENTRY = 5e-8


def solve(problem: Problem, search: Search) -> Solution:
    best = Incumbent(problem, search)
    start = best.committee or greedy_committee(best)
    improve(best, start)
    kept = _worth_keeping(best, start)
    score = _as_owa(problem)
    has_time = search.clock.remaining > _SECONDS_FOR_EACH_ENTRY * score.entries
    breaks_ties = search.order is not None
    if best.is_done and not (breaks_ties and best.solution().proved):
        return best.solution()
    if not has_time:
        return replace(best.solution(), cut_short=True)

    root = root_node(score, problem.constraints.binding, kept, best.committee or start)
    tree = Tree(best, root, keeps_ties=breaks_ties)
    solution = _searched(tree)
    if not breaks_ties or not solution.proved:
        return solution
    return break_tie(problem, search, solution, _rival_finder(tree.reduced_root))


def _worth_keeping(best: Incumbent, start: Committee) -> Mask:
    """The candidates who may be in an optimum, as far as tangents tell."""
    score = best.problem.score
    is_large = score.entries > (_LARGE_FOR_A_GAP if best.search.gap else _LARGE)
    bound = tighten(best, start, is_thorough=True) if is_large and not best.is_done else None
    if bound is None or best.score is None:
        return np.ones(score.size, bool)
    return bound.value + bound.reduced_costs >= float(best.score) * (1 - 1e-15)


def _as_owa(problem: Problem) -> ConcaveOwaScore:
    """An additive score is that of one voter for each candidate, weighted by their total."""
    score = problem.score
    if isinstance(score, AdditiveScore):
        rows, ones = np.arange(score.size + 1), ValueTable(np.ones(1, np.int64))
        entries = np.arange(score.size, dtype=np.int32), np.zeros(score.size, np.uint8)
        given = Ballots(Kind.TOTALS, score.size, rows, *entries, ones, score.totals)
        return ConcaveOwaScore(given, [1], score.seats)
    assert isinstance(score, ConcaveOwaScore)
    return score


def _searched(tree: Tree) -> Solution:
    best, is_searched = tree.best, False
    with suppress(NoCommitteeInTime):
        is_searched = tree.search()
    if not is_searched:
        return best.solution(cut_short=True)
    if best.search.gap and best.score is not None:
        best.limit(tree.needed)
        return best.solution()
    return best.exhausted()


def _rival_finder(reduced_root: Node) -> Callable[[Problem, Search], Solution]:
    """A solver for the tie-break's questions, which starts from the reduced root and its prices.

    The last group of a question holds the candidates that it asks about.
    """

    def find(problem: Problem, search: Search) -> Solution:
        constraints = problem.constraints
        root = reduced_root.under(constraints.binding)
        asked = np.isin(np.arange(constraints.size), constraints.groups[-1])
        return _searched(Tree(Incumbent(problem, search), root, asked=asked))

    return find

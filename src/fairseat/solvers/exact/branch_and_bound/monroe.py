"""The engine for Monroe. Chamberlin-Courant comes first: it is a quick bound, and often met."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from fairseat.model.errors import NoCommitteeInTime
from fairseat.rules.monroe import MonroeScore
from fairseat.solvers.base import Incumbent, Problem, Search, Solution
from fairseat.solvers.exact.branch_and_bound.engine import rival_tree, searched, started
from fairseat.solvers.exact.branch_and_bound.monroe_node import monroe_root
from fairseat.solvers.exact.branch_and_bound.node import Node
from fairseat.solvers.exact.branch_and_bound.tree import Tree
from fairseat.solvers.ties import break_tie

# Where Chamberlin-Courant takes longer than this, Monroe's own search goes on alone.
_MOST_BRANCHINGS_OF_THE_RELAXATION = 300


def solve_monroe(score: MonroeScore, problem: Problem, search: Search) -> Solution:
    best, relaxed = Incumbent(problem, search), _relaxed(score, problem, search, None)
    start, tree = started(relaxed)
    relaxed_root = _take_over(best, relaxed, tree)
    if search.clock.over() and not best.is_done:
        return best.solution(cut_short=True)

    root: Node = monroe_root(score, problem.constraints.binding, best.committee or start)
    if best.is_done:
        solution = best.solution()
    else:
        solution, root = searched(Tree(best, root, keeps_ties=search.order is not None))
    if search.order is None or not solution.proved:
        return solution

    def find_rival(question: Problem, asking: Search) -> Solution:
        rival = Incumbent(question, asking)
        # The relaxation's root holds only the committees that score its own best or more.
        if relaxed_root is not None and relaxed.score == solution.score:
            loose = _relaxed(score, question, asking, relaxed.bound)
            _take_over(rival, loose, rival_tree(loose, relaxed_root))
        return rival.solution() if rival.is_done else searched(rival_tree(rival, root))[0]

    return break_tie(problem, search, solution, find_rival)


def _relaxed(
    score: MonroeScore, problem: Problem, search: Search, ceiling: Fraction | None
) -> Incumbent:
    """The same search under Chamberlin-Courant, for which Monroe's ceiling does not hold."""
    quiet = replace(search, ceiling=ceiling, gap=0.0, reports=False, can_hand_over=False)
    return Incumbent(Problem(score.relaxed, problem.constraints), quiet)


def _take_over(best: Incumbent, relaxed: Incumbent, tree: Tree | None) -> Node | None:
    """Search the relaxation for a while, and give `best` its committee and bound; its root."""
    if tree is not None:
        if relaxed.committee is not None and best.search.reports:
            best.offer(relaxed.committee)
        with suppress(NoCommitteeInTime):
            tree = tree.with_better_steps()
            if tree.search(_MOST_BRANCHINGS_OF_THE_RELAXATION):
                relaxed.exhausted()
    if relaxed.committee is not None:
        best.offer(relaxed.committee)
    if relaxed.bound is not None:
        best.limit(relaxed.bound)
    return None if tree is None else tree.reduced_root

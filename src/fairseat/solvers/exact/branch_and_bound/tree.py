"""The search tree: dive into one child, keep the other, and go on from the best bound."""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Iterator
from fractions import Fraction
from functools import partial

import numpy as np

from fairseat.model.arrays import Mask
from fairseat.quotas.constraints import Committee
from fairseat.quotas.feasibility import feasible_committee
from fairseat.runtime.threads import in_parallel
from fairseat.solvers.base import GivenUp, Incumbent
from fairseat.solvers.exact.branch_and_bound.node import Node
from fairseat.solvers.exact.branch_and_bound.visit import Aims, Task, Visit, visit
from fairseat.solvers.heuristics.swaps import improve

# Large nodes are visited this many at a time, whatever the number of threads, so that the search
# is the same on every machine.
_LANES = 4
_ENTRIES_WORTH_A_THREAD = 30_000
# Past this many entries in waiting nodes, the newest go first, which frees their memory.
_MOST_WAITING_ENTRIES = 60_000_000
# The work of a node's bookkeeping, in entries read.
_OVERHEAD = 50_000
# Swap search starts this often, counted in passes over the ballots for each pass of bounding.
_SHARE_FOR_SWAPS = 0.005
# Bounds that converge on a tie stay within this many rounding margins of it.
_FOG = 1000
_ROUNDS_OF_PATIENCE = 300
# Turns a rounded float into one that is surely not above the number it stands for.
_BELOW = 1 - 1e-15


class Tree:
    """Finds committees that `best` would keep, until none can be left.

    A node closes once its bound, rounding margin included, is below `needed`. `trunk` is the last
    node before any branching; with `keeps_ties` it holds every optimal committee. `asked`
    marks candidates of whom one must win: a bound spreads that seat thinly, so they branch first.
    """

    def __init__(
        self, best: Incumbent, root: Node, keeps_ties: bool = False, asked: Mask | None = None
    ) -> None:
        self.best = best
        self.trunk = root
        self._keeps_ties = keeps_ties
        self._asked = asked
        self._waiting: list[tuple[float, int, Task]] = []
        self._waiting_entries = 0
        self._tickets = itertools.count()
        self._tried: set[Committee] = set()
        self._work = 0

    @property
    def reached(self) -> Fraction:
        """The best score, or the floor while no committee has reached it."""
        reached = self.best.search.floor if self.best.score is None else self.best.score
        assert reached is not None
        return reached

    @property
    def needed(self) -> float:
        """A little below the lowest score that would make a difference."""
        if self.best.score is None:
            return float(self.reached) * _BELOW
        next_score = float(self.best.score + self.best.problem.score.step)
        return max(next_score, float(self.best.score) * (1 + self.best.search.gap)) * _BELOW

    def search(self) -> bool:
        """Whether the search came to its end; otherwise `best` has the bound of what is left."""
        best, clock = self.best, self.best.search.clock
        dives = [Task(math.inf, self.trunk, *self.trunk.forced())]
        rounds = rounds_in_fog = 0
        while dives := self._next_tasks(dives):
            if clock.over() or rounds % (1 + len(self._waiting) // 50) == 0:
                waiting = (task for _, _, task in self._waiting)
                best.limit(max(task.bound for task in (*dives, *waiting)))
            if best.is_done or clock.remaining <= 0:
                return False
            rounds_in_fog += best.search.can_give_up and self._only_ties_left()
            if rounds_in_fog > _ROUNDS_OF_PATIENCE:
                raise GivenUp(best.committee)
            # Steps that aim a whole score lower pass `needed` instead of only approaching it.
            target = self.needed - float(best.problem.score.step)
            aims = Aims(self.needed, self._kept(dives[0]), target)
            visits = list(in_parallel(partial(visit, aims=aims, clock=clock), dives))
            dives = [
                task for pair in zip(dives, visits, strict=True) for task in self._follow(*pair)
            ]
            rounds += 1
        return True

    def _only_ties_left(self) -> bool:
        """Whether all that keeps the search open is too fine for floats to tell from a tie."""
        fog, bound = _FOG * self.trunk.setting.slack, self.best.bound
        is_fine = self.best.problem.score.step < fog
        return is_fine and bound is not None and bound - self.reached < fog

    def _kept(self, task: Task) -> float:
        """The lowest bound at which a candidate stays undecided."""
        return float(self.reached) * _BELOW if self._keeps_ties and not task.depth else self.needed

    def _next_tasks(self, dives: list[Task]) -> list[Task]:
        needed = self.needed
        dives = [task for task in dives if task.bound >= needed]
        while self._waiting and len(dives) < _LANES:
            if dives and self._waiting[0][2].parent.entries < _ENTRIES_WORTH_A_THREAD:
                break
            task = heapq.heappop(self._waiting)[2]
            self._waiting_entries -= task.parent.entries + _OVERHEAD // 100
            if task.bound >= needed:
                dives.append(task)
        return dives

    def _postpone(self, task: Task) -> None:
        self._waiting_entries += task.parent.entries + _OVERHEAD // 100
        is_crowded = self._waiting_entries > _MOST_WAITING_ENTRIES
        key = -math.inf if is_crowded else -task.bound
        heapq.heappush(self._waiting, (key, -next(self._tickets), task))

    def _follow(self, task: Task, found: Visit) -> Iterator[Task]:
        """Take up a visit's committee, and yield the task to dive into next, if there is one."""
        node, before = found.node, self.reached
        self._work += found.work + _OVERHEAD
        self._consider(found)
        if task.depth == 0:
            self.trunk = node
        if found.bound < self.needed:
            return
        if not node.entries and not node.linear.any():
            self._complete_anyhow(node)
            return
        outside, inside = found.limits < self._kept(task)
        if (inside & outside).any():
            return
        undecided = ~(inside | outside)
        if not found.stalled or not undecided.any() or self.reached > before:
            yield Task(found.bound, node, inside, outside, task.depth)
            return

        if_seated, if_barred = self._branches(
            Task(found.bound, node, inside, outside, task.depth), found
        )
        self._postpone(if_barred)
        yield if_seated

    def _branches(self, task: Task, found: Visit) -> tuple[Task, Task]:
        """Split on the candidate about whom the bound is most in doubt, where it matters most."""
        node, undecided = task.parent, ~(task.inside | task.outside)
        doubt = np.minimum(node.shares, 1 - node.shares) + 1e-3 * node.shares
        if self._asked is not None and not self._asked[node.seated].any():
            doubt[self._asked[node.free]] *= 1000
        pick = int(np.where(undecided, doubt * (node.importance() + 1e-300), -1).argmax())
        for classes in (self.best.problem.score.twins, node.setting.constraints.types):
            undecided &= classes[node.free] == classes[node.free[pick]]
        # Clones are interchangeable, so the split is on how many of them are seated.
        clones = np.flatnonzero(undecided)
        last = min(int(node.shares[clones].sum()), len(clones) - 1)
        inside, outside = task.inside.copy(), task.outside.copy()
        inside[clones[: last + 1]] = outside[clones[last:]] = True
        if_seated, if_barred = np.minimum(found.limits[:, clones[last]], task.bound).tolist()
        return (
            Task(if_seated, node, inside, task.outside, task.depth + 1),
            Task(if_barred, node, task.inside, outside, task.depth + 1),
        )

    def _consider(self, found: Visit) -> None:
        """Swap search from a proposal that is an improvement, and from others now and then."""
        committee, problem = found.proposal, self.best.problem
        if committee is None or committee in self._tried:
            return
        cost = problem.score.entries + 2 * _OVERHEAD
        can_afford = len(self._tried) * cost < _SHARE_FOR_SWAPS * self._work and found.stalled
        if (found.estimate >= self.needed or can_afford) and problem.constraints.allow(committee):
            self._tried.add(committee)
            improve(self.best, committee)

    def _complete_anyhow(self, node: Node) -> None:
        """The open seats cannot change the score here, so any completion is as good as another."""
        constraints = node.setting.constraints
        barred = np.delete(np.arange(constraints.size), np.concatenate([node.seated, node.free]))
        here = constraints.fixing(node.seated, barred)
        if committee := feasible_committee(here, self.best.search.clock):
            self.best.offer(committee)

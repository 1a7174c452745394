"""The method of every rule with a score: find the best committee, and prove it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from fairseat.methods.count import Count
from fairseat.methods.evidence import Evidence, Status, Stop
from fairseat.methods.sequential import order_of
from fairseat.model.candidates import Id
from fairseat.model.messages import option
from fairseat.model.numbers import Amounts, Number, percent, plain, readable, rounded_up
from fairseat.model.options import CountOptions, TieBreak
from fairseat.model.text import counted
from fairseat.quotas.diagnosis import diagnose
from fairseat.rules.additive import AdditiveScore
from fairseat.runtime.clock import Clock, Listener, relative_gap
from fairseat.solvers.auto import choose, solve
from fairseat.solvers.base import NoCommittee, Search, Solution
from fairseat.solvers.table import solver_named


def optimise(count: Count, progress: Listener | None) -> Proof:
    problem, options = count.problem, count.options
    clock = count.clock(progress)
    is_auto = options.solver == "auto"
    name, reason = choose(problem) if is_auto else (options.solver, "it was asked for")
    search = Search(
        clock, options.gap, count.seed, count.tie_order, tighten=options.tighten, reports=True
    )
    with clock.stopping_on_ctrl_c():
        try:
            solution = solve(problem, search, options.solver)
        except NoCommittee:
            raise diagnose(count.resolved, clock) from None
    if solution.taken_over_by:
        name, reason = solution.taken_over_by, f"{name} was tried first and made little progress"
    stopped = _why_stopped(solution, options, clock, name)
    clock.note(solution.score, solution.bound)
    clock.report()

    status = Status.OPTIMAL if solution.proved else Status.FEASIBLE
    return Proof(
        count=count,
        seconds=clock.elapsed,
        committee=solution.committee,
        status=status if problem.constraints.allow(solution.committee) else Status.RELAXED,
        stopped=stopped,
        tied=solution.tied,
        score=plain(solution.score),
        bound=None if solution.bound is None else plain(solution.bound),
        solver=name,
        reason=reason,
        guarantee=solution.guarantee,
    )


def _why_stopped(solution: Solution, options: CountOptions, clock: Clock, solver: str) -> Stop:
    if solution.cut_short and solver in ("greedy", "milp") and not clock.over():
        return Stop.TOO_LARGE  # greedy could not settle a tie, or HiGHS failed
    if solution.cut_short:
        return Stop.INTERRUPTED if clock.interrupted else Stop.TIME_LIMIT
    if solution.proved:
        return Stop.FINISHED
    if is_within(relative_gap(solution.score, solution.bound), options.gap):
        return Stop.GAP
    return Stop.TOO_LARGE if options.solver == "auto" or options.gap else Stop.FINISHED


def is_within(gap: float | None, asked: float) -> bool:
    return bool(asked) and gap is not None and gap <= asked * (1 + 1e-9)


@dataclass(frozen=True, kw_only=True)
class Proof(Evidence):
    """A committee's exact score, and a bound that no committee within the quotas exceeds."""

    score: Number
    solver: str

    @cached_property
    def support(self) -> Amounts | None:
        score = self.count.problem.score
        return score.totals if isinstance(score, AdditiveScore) else super().support

    @cached_property
    def order(self) -> tuple[Id, ...]:
        return self.count.ids(order_of(self.count, self.committee))

    @property
    def tie_break_applied(self) -> bool:
        is_proved = self.status is Status.OPTIMAL and self.stopped.is_complete
        if not is_proved or self.count.tie_order is None:
            return False
        return solver_named(self.solver).is_exact(self.count.problem)

    @property
    def headline(self) -> str:
        score = readable(self.score)
        rivals = "committee that meets the quotas" if self.count.resolved.stated else "committee"
        if self.status is Status.OPTIMAL:
            return f"Score {score}, proved optimal: no {rivals} scores more."
        if self.bound is None:
            return f"Score {score}. How much more a {rivals} could score is not known."
        gap = f", which is {percent(self.gap)} more" if self.gap else ""
        return f"Score {score}. No {rivals} can score above {rounded_up(self.bound)}{gap}."

    @property
    def warning(self) -> str | None:
        if self.status is Status.RELAXED:
            broken = len(self.count.resolved.constraints.broken_by(self.committee))
            return (
                f"DO NOT ANNOUNCE: this committee breaks {counted(broken, 'quota')}, "
                f"which {self.solver} may do."
            )
        if not self.stopped.is_complete:
            return self._unfinished()
        if self.status is Status.OPTIMAL:
            return None
        way_out = "Leave out " + option("solver", self.solver) + " for a proof."
        if self.stopped is Stop.GAP and self.solver == "greedy":
            way_out = "Lower " + option("gap") + " to get closer."
        elif self.stopped is Stop.GAP:
            way_out = "Leave out " + option("gap") + " for a proof."
        return "NOT PROVED THE BEST: a better committee may exist. " + way_out

    def _unfinished(self) -> str:
        cause, way_out = {
            Stop.INTERRUPTED: ("the count was interrupted", "Count again and let it finish."),
            Stop.TIME_LIMIT: (
                "time ran out",
                "Count again with a longer " + option("time_limit") + " (inf for no limit).",
            ),
            Stop.TOO_LARGE: (
                "the search ended",
                "Accept a distance to the best score with " + option("gap") + ".",
            ),
        }[self.stopped]
        missing = "this committee was proved to be the best"
        if self.status is Status.OPTIMAL:
            missing = "the tie-break was done, so another committee may come first"
            if self.stopped is Stop.TOO_LARGE:
                way_out = (
                    "Accept any of the best committees with " + option("tie_break", "any") + "."
                )
        return f"DO NOT ANNOUNCE: {cause} before {missing}. " + way_out

    @property
    def assurance(self) -> str:
        rivals = "committee" + " that meets the quotas" * bool(self.count.resolved.stated)
        better = "has a higher score under the rule"
        if isinstance(self.count.problem.score, AdditiveScore):
            better = f"has more {self.unit}s in total"
        if self.status is Status.OPTIMAL:
            return f"It is proved that no other {rivals} {better}."
        return f"It is not known whether another {rivals} {better}."

    @property
    def caution(self) -> str | None:
        if self.status is Status.RELAXED:
            return "DO NOT ANNOUNCE: this committee breaks quotas."
        return self.warning and self.warning.partition(". ")[0] + "."

    @property
    def tie_notice(self) -> str:
        return "Another committee has the same score."

    @property
    def support_caveat(self) -> str:
        is_additive = isinstance(self.count.problem.score, AdditiveScore)
        return "" if is_additive else "This rule scores a committee as a whole"

    def method(self) -> list[str]:
        count = self.count
        rivals = f"committees of {count.seats}" + " that meet every quota" * bool(
            count.resolved.stated
        )
        search = f"The winner is the one with the highest score of all {rivals}."
        if self.status is Status.OPTIMAL:
            search += " The count proved that none scores more, and worked out the score exactly."
        else:
            search += " This count did not prove that the committee shown is that one."
        tie = "the tie goes to the one with the earliest candidate on which they differ, "
        tie += count.tie_order_phrase
        if count.options.tie_break is TieBreak.ANY:
            tie = "any one of them is taken"
        return [search, f"If several committees have the highest score, {tie}."]

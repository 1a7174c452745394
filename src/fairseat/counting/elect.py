"""`fairseat.elect`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from fairseat.counting.count import Count, Options
from fairseat.counting.result import QuotaOutcome, Result, Status, Stop
from fairseat.model.candidates import Id
from fairseat.model.election import Election
from fairseat.model.errors import InputError
from fairseat.model.numbers import plain
from fairseat.quotas.diagnosis import diagnose
from fairseat.runtime.clock import Clock, Progress, relative_gap
from fairseat.solvers.auto import choose, solve
from fairseat.solvers.base import NoCommittee, Search, Solution
from fairseat.solvers.table import solver_named


def elect(
    election: Election,
    seats: int | None = None,
    rule: Any = None,
    quotas: Iterable[Any] | str | None = (),
    *,
    sitting: Iterable[Id] = (),
    population: Mapping[str, Mapping[str, Any]] | None = None,
    solver: str = "auto",
    tie_break: str = "order",
    time_limit: float | None = 60,
    gap: float = 0,
    seed: int | None = None,
    tighten: bool = False,
    progress: Callable[[Progress], object] | None = None,
) -> Result:
    """The committee that scores best under `rule` among those that meet `quotas`.

    `rule` is a name, a rule object, or a function from a frozenset of ids to a number. `quotas`
    holds text such as "gender=F:5..7", and `Quota` objects. `sitting` members count toward the
    quotas but fill no seat. `population` maps an attribute to the voters with each value, for the
    fairness notions. `tighten` is an option of the solver `swap-rounding`.

    The search ends with a proof, within `gap` of the optimum, after `time_limit` seconds, on
    Ctrl-C, or when `progress` returns True. Check `status` and `complete` before you announce it.

    Raises `InputError`, `InfeasibleQuotas` or `NoCommitteeInTime`.
    """
    options = Options.checked(solver, tie_break, time_limit, gap, seed, tighten)
    if tighten and solver != "swap-rounding":
        raise InputError("--tighten is an option of --solver swap-rounding. Add that, or drop it.")
    if solver != "auto":
        solver_named(solver)
    return run(Count.prepare(election, seats, rule, quotas, sitting, population, options), progress)


def run(count: Count, progress: Callable[[Progress], object] | None = None) -> Result:
    options = count.options
    clock = Clock(options.time_limit, progress)
    is_auto = options.solver == "auto"
    name, reason = choose(count.problem) if is_auto else (options.solver, "it was asked for")
    search = Search(
        clock, options.gap, options.seed, count.order, tighten=options.tighten, reports=True
    )
    with clock.stopping_on_ctrl_c():
        try:
            solution = solve(count.problem, search, options.solver)
        except NoCommittee:
            raise diagnose(count.resolved, clock) from None
    if solution.taken_over_by:
        name, reason = solution.taken_over_by, f"{name} was tried first and made little progress"
    stopped = _why_stopped(solution, options, clock, name)
    clock.note(float(solution.score), None if solution.bound is None else float(solution.bound))
    clock.report()

    seats = count.problem.constraints.counts(solution.committee).tolist()
    quotas = tuple(
        QuotaOutcome(limit.group, limit.min, limit.max, held + limit.sitting)
        for limit, held in zip(count.resolved.limits, seats, strict=True)
    )
    status = Status.OPTIMAL if solution.proved else Status.FEASIBLE
    return Result(
        committee=count.ids(solution.committee),
        score=plain(solution.score),
        bound=None if solution.bound is None else plain(solution.bound),
        status=status if all(quota.met for quota in quotas) else Status.RELAXED,
        tied=solution.tied,
        quotas=quotas,
        rule=count.rule.name,
        seats=count.resolved.seats,
        solver=name,
        reason=reason,
        guarantee=solution.guarantee,
        stopped=stopped,
        seed=options.seed,
        notes=(*count.election.notes, *count.resolved.notes),
        seconds=clock.elapsed,
        count=count,
        positions=solution.committee,
    )


def _why_stopped(solution: Solution, options: Options, clock: Clock, solver: str) -> Stop:
    if solution.cut_short and solver == "greedy" and not clock.over():
        return Stop.TOO_LARGE  # it proved the optimum, but could not settle the tie
    if solution.cut_short:
        return Stop.INTERRUPTED if clock.interrupted else Stop.TIME_LIMIT
    if solution.proved:
        return Stop.FINISHED
    bound = None if solution.bound is None else float(solution.bound)
    gap = relative_gap(float(solution.score), bound)
    if options.gap and gap is not None and gap <= options.gap * (1 + 1e-9):
        return Stop.GAP
    return Stop.TOO_LARGE if options.solver == "auto" or options.gap else Stop.FINISHED

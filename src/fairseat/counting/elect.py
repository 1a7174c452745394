"""`fairseat.elect`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from fairseat.counting.result import Result
from fairseat.methods.count import Count
from fairseat.methods.table import descriptions, find_rule, require_options, run_method
from fairseat.model.candidates import Id
from fairseat.model.declarations import takes
from fairseat.model.election import AnyElection, checked_election
from fairseat.model.options import CountOptions
from fairseat.quotas.resolve import resolve
from fairseat.rules.base import AnyRule
from fairseat.runtime.clock import Listener
from fairseat.solvers.table import SOLVERS, solver_named


@takes(CountOptions, rules=descriptions(), solvers={n: s.description for n, s in SOLVERS.items()})
def elect(
    election: AnyElection,
    seats: int | None = None,
    rule: Any = None,
    quotas: Iterable[Any] | str | None = (),
    *,
    sitting: Iterable[Id] = (),
    population: Mapping[str, Mapping[str, Any]] | None = None,
    points: Any = None,
    owa: Any = None,
    progress: Listener | None = None,
    **options: Any,
) -> Result:
    """Elect the committee that `rule` prefers among those that meet `quotas`.

    A search ends with a proof, within `gap` of the optimum, after `time_limit` seconds, on Ctrl-C,
    or when `progress` returns True.

    Args:
        election: From `read`, or from a `from_...` method of `Election`.
        seats: How many to elect. By default, the number that the election's file states.
        rule: A name from the list below, a `Rule`, a `Goalbase`, or a function from a frozenset
            of ids to a number. The default is "sum"; rankings have none.
        quotas: Text such as "gender=F:3.." or "party=*:..2", and `Quota` and `Notion` objects.
        sitting: The ids of members who stay on. They count toward quotas, but fill no seat.
        population: For each attribute the voters in each group, which fairness notions go by.
        points: With `owa`, short for `rule=Rule(points, owa)`.
        owa: See `points`.
        progress: Called with a `Progress` about ten times a second.
        {options}

    Rules:
        {rules}

    Solvers:
        {solvers}

    Returns:
        A `Result`. Check its `status` and `complete` before you announce the committee.

    Raises:
        InputError: An argument is wrong, or the rule does not take these ballots.
        InfeasibleQuotas: No committee meets the quotas.
        NoCommitteeInTime: The count was stopped before it had any committee.

    Example:
        >>> election = fs.read("ballots.csv", candidates="candidates.csv")
        >>> result = fs.elect(election, seats=3, rule="pav", quotas=["branch=*:1"])
        >>> result.committee
        ('Ada Alder', 'Gus Ginkgo', 'Kofi Kapok')
    """
    checked = CountOptions(**options)
    found = find_rule(checked_election(election, "elect"), rule, points, owa)
    return run(prepare(election, found, checked, seats, quotas, sitting, population), progress)


def prepare(
    election: AnyElection,
    rule: AnyRule,
    options: CountOptions,
    seats: Any,
    quotas: Any = (),
    sitting: Any = (),
    population: Any = None,
) -> Count:
    require_options(rule, options)
    if options.solver != "auto":
        solver_named(options.solver)
    resolved = resolve(quotas, election.candidates, seats, sitting, election, population)
    standing = election.among(resolved.standing_at) if len(resolved.sitting_at) else election
    return Count(standing, rule, resolved, options, election.origin)


def run(count: Count, progress: Listener | None = None) -> Result:
    return Result.of(run_method(count, progress))

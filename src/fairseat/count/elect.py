"""`fairseat.elect`, `rank` and `score`: from an election and its statutes to a result."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from fairseat.count.result import Result
from fairseat.election.election import AnyElection, checked_election
from fairseat.election.scrutiny import scrutinised
from fairseat.methods.count import Count
from fairseat.methods.lists import list_rule
from fairseat.methods.outcome import Outcome, Stop
from fairseat.methods.substitutes import substitutes_for
from fairseat.methods.table import descriptions, require_options, rule_of, run_method
from fairseat.model.ballots import Kind, blank_weight, naming_weights
from fairseat.model.candidates import Candidates, Id
from fairseat.model.errors import InputError
from fairseat.model.numbers import Number, plain
from fairseat.quotas.limits import ResolvedQuotas
from fairseat.quotas.repair import relaxed, require_enough
from fairseat.quotas.resolve import heading_for, ids_for_masks, resolve_statutes
from fairseat.quotas.rows import Committee, as_committee
from fairseat.rules.base import AnyRule
from fairseat.runtime.clock import Listener
from fairseat.solvers.auto import SOLVERS, solver_named
from fairseat.statutes.declarations import takes
from fairseat.statutes.options import Contest, CountOptions, ScrutinyOptions
from fairseat.statutes.statutes import Statutes
from fairseat.text.messages import _, option, sentences
from fairseat.text.names import fold, quoted, some_of
from fairseat.text.phrases import did_you_mean

_SHARE_OF_TOTALS = _("The file has only totals, so the minimum support is a share of all votes.")


@takes(
    ScrutinyOptions,
    CountOptions,
    rules=descriptions(),
    solvers={n: s.description for n, s in SOLVERS.items()},
)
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
    contest = Contest(seats, rule, points, owa)
    valid, statutes = _asked(checked_election(election, "elect"), contest, quotas, sitting, options)
    return run(prepare(valid, statutes.with_objects(population=population)), progress)


@takes(ScrutinyOptions, CountOptions)
def rank(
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
    """Make an ordered list that meets `quotas` on its places.

    Each place, from the top, goes to the best by `rule` among those with whom a whole list that
    meets every quota can still be made.

    Args:
        election: As for `elect`, like `sitting`, `population`, `points`, `owa` and `progress`.
        seats: The number of places.
        rule: Any whose choices do not depend on the number of seats. "pav" means "seq-pav".
        quotas: They may name places, as in "gender=F:2..@1-5", "gender=*:..1@any2" (alternate),
            "gender=*:2..@each5" (in blocks) or "gender=*:40%down..@top" (in every top).
        {options}

    Returns:
        A `Result`, whose `order` is the list. Its `places` say who would have had each of them
        without the quotas.

    Raises:
        InputError: An argument is wrong, or the rule cannot make a list.
        InfeasibleQuotas: No list meets the quotas.
        NoCommitteeInTime: The count was stopped before the list was full.

    Example:
        >>> election = fs.read("ballots.csv", candidates="candidates.csv")
        >>> fs.rank(election, 3, quotas="gender=*:..1@any2").order
        ('Ada Alder', 'Bo Birch', 'Hana Hazel')
    """
    contest = Contest(seats, rule, points, owa, ordered=True)
    valid, statutes = _asked(checked_election(election, "rank"), contest, quotas, sitting, options)
    return run(prepare(valid, statutes.with_objects(population=population)), progress)


def _asked(
    election: AnyElection, contest: Contest, quotas: Any, sitting: Any, options: Mapping[str, Any]
) -> tuple[AnyElection, Statutes]:
    """The election after scrutiny, and the statutes of a Python caller."""
    given = ids_for_masks(election.candidates, quotas, sitting, options.get("withdrawn"))
    statutes = replace(election.read_as, contest=contest).changed(**{**options, **given})
    valid = scrutinised(election, statutes.scrutiny)
    return valid, replace(statutes, scrutiny=valid.accounts.options)


def run(count: Count, progress: Listener | None = None) -> Result:
    return with_substitutes(run_method(count, progress), progress)


def with_substitutes(outcome: Outcome, progress: Listener | None) -> Result:
    count = outcome.count
    if not count.options.substitutes:
        return Result(outcome)
    clock = count.after(outcome.seconds).clock(progress)
    clock.interrupted = outcome.stopped is Stop.INTERRUPTED
    with clock.stopping_on_ctrl_c():
        substitutes, ties = substitutes_for(outcome, count.options.substitutes, clock)
    seconds = outcome.seconds + clock.elapsed
    return Result(replace(outcome, substitutes=substitutes, substitute_ties=ties, seconds=seconds))


def score(
    election: AnyElection, committee: Iterable[Id], rule: Any = None, *, sitting: Iterable[Id] = ()
) -> Number:
    """The exact score of any committee, with no search.

    Args:
        election: From `read`, or from a `from_...` method of `Election`.
        committee: The members' ids, or a mask. Their number is taken for the number of seats.
        rule: As for `elect`, if it gives committees a score.
        sitting: The ids of members who stay on, and so are struck from the ballots.

    Returns:
        An int, or else a `Fraction`.

    Raises:
        InputError: A member does not stand or is named twice, or the rule has no score.

    Example:
        >>> election = fs.Election.from_approvals([["Ada", "Bo"], ["Bo", "Cy"]])
        >>> fs.score(election, ["Ada", "Bo"], "pav")
        Fraction(5, 2)
    """
    everybody = checked_election(election, "score").candidates
    members = committee_positions(committee, everybody)
    staying = everybody.selected(sitting, option("sitting"))
    count = prepare(election, Statutes.of(seats=len(members), rule=rule, sitting=staying))
    standing = count.resolved.standing_positions(everybody.ids[at] for at in members)
    return plain(count.problem.score.exact(standing))


def committee_positions(committee: Any, candidates: Candidates) -> Committee:
    is_list = isinstance(committee, Iterable) and not isinstance(committee, str)
    members = candidates.selected(committee, _("the committee")) if is_list else []
    positions = list(map(candidates.position, members))
    if not positions:
        raise InputError(_("The committee must be a list of candidate ids, like result.committee."))
    position, times = Counter(positions).most_common(1)[0]
    if times > 1:
        raise InputError(
            _(
                "The committee has {label} twice. Drop one.",
                label=quoted(candidates.label(position)),
            )
        )
    return as_committee(positions)


def prepare(election: AnyElection, statutes: Statutes) -> Count:
    """`election` has had its scrutiny, and any table that `statutes` name has been read."""
    rule, options = checked_rule(rule_of(statutes, election), statutes), statutes.counting
    resolved = resolve_statutes(statutes, election)
    shown = tuple(attribute_to_show(name, election.candidates) for name in options.show)
    standing = election.among(resolved.standing_at) if len(resolved.sitting_at) else election
    blank = plain(standing.summed(blank_weight))
    count = Count(standing, rule, resolved, statutes, blank, shown=shown)
    if options.min_support:
        resolved, least, short = with_minimum_support(resolved, standing, options)
        count = replace(count, resolved=resolved, least_support=least, short_of_support=short)
    if options.relaxes:
        clock = count.clock(None)
        return replace(count, resolved=relaxed(count.resolved, clock), seconds_spent=clock.elapsed)
    require_enough(count.resolved)
    return count


def checked_rule(rule: AnyRule, statutes: Statutes) -> AnyRule:
    """The rule as it will count, if the other options suit it."""
    options = statutes.counting
    if statutes.contest.ordered:
        rule = list_rule(rule)
        if options.substitutes:
            raise InputError(
                _(
                    "In a list, whoever is next steps in. Make it longer with {--seats}, and leave "
                    "out {--substitutes}."
                )
            )
    require_options(rule, options)
    if options.solver != "auto":
        solver_named(options.solver)
    return rule


def attribute_to_show(name: str, candidates: Candidates) -> str:
    if attribute := candidates.attribute(heading_for(name, candidates)):
        return attribute.name
    if fold(name) in map(fold, ("id", *candidates.name_columns)):
        return "id"
    known = [*candidates.attributes, "id"]
    hint = did_you_mean(name, known) or _("Give one of {known}.", known=some_of(known))
    raise InputError(
        sentences(_("the candidates have no attribute {name}.", name=quoted(name)), hint)
    ).at(option("show"))


def with_minimum_support(
    resolved: ResolvedQuotas, standing: AnyElection, options: CountOptions
) -> tuple[ResolvedQuotas, Number, dict[Id, Number]]:
    """The quotas with those barred who lack it, that least support, and what each of them has.

    They stay on the ballots, so nobody else's points change.
    """
    least = options.least_support(Fraction(standing.voters - plain(standing.summed(blank_weight))))
    support = standing.summed(naming_weights)
    needed = math.ceil(least * support.denominator)
    short = np.flatnonzero(support.numerators.astype(object) < needed).tolist()
    if standing.kind is Kind.TOTALS and str(options.min_support).endswith("%"):
        resolved = replace(resolved, notes=(*resolved.notes, _SHARE_OF_TOTALS))
    return (
        resolved.on_condition(_("the minimum support"), short, 0),
        plain(Fraction(needed, support.denominator)),
        {standing.candidates.ids[at]: plain(support[at]) for at in short},
    )

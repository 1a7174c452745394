"""Whether several contests can all be filled, within the quotas that bind them together."""

from __future__ import annotations

from typing import Any

from fairseat.contests import after_scrutiny
from fairseat.count.contests import Agenda
from fairseat.count.preparation import attribute_to_show
from fairseat.election.election import AnyElection, candidates_of
from fairseat.election.scrutiny import require_quorum
from fairseat.explanations.findings import Outlook
from fairseat.explanations.outlook import outlook_for
from fairseat.model.candidates import Candidates
from fairseat.model.errors import InfeasibleQuotas, InputError, NoCommitteeInTime, UnsettledTie
from fairseat.quotas.words import what_yielded
from fairseat.reading.roster import Standing
from fairseat.statutes.statutes import Statutes, in_contest
from fairseat.text.messages import _, located
from fairseat.text.names import some_of
from fairseat.web.tasks import checking
from fairseat.web.tasks.inputs import Inputs

_WAY_OUT = _("Change the seats in step 2, or let one person win several there.")
_ALL_STAND = _(
    "Without ballots, everybody is taken to stand in every contest. To say who stands where, give "
    "the candidates an attribute named contest."
)


def check(inputs: Inputs, everybody: Candidates | None) -> dict[str, Any]:
    """As `checking.check` does it for one contest."""
    entries = checking.entries_of(inputs, everybody)
    try:
        asked = inputs.planned()
        if everybody is None:
            return {}
        read = inputs.edited.each or _nominated(asked, everybody)
        if lacking := [n for n, own in asked.contests.items() if not _has_seats(own, read[n])]:
            wanted = _("Give the number of seats for {contests}.", contests=some_of(lacking, 5))
            return {"seats_error": wanted}
        population = inputs.population(everybody, [entry.row for entry in entries])
        asked = asked.with_each(
            lambda own: own.changed(time_limit=checking.SECONDS).with_objects(population=population)
        )
        outlooks = _each_alone(inputs, asked, read)
        found = _across(asked, everybody, outlooks, entries)
    except InputError as error:
        return {"options_error": error.message}
    except InfeasibleQuotas as error:
        return {"status": "infeasible", "reasons": [error.message]}
    except (NoCommitteeInTime, UnsettledTie):
        return {"status": "unknown"}
    if "notes" in found and not inputs.edited.each and not everybody.attribute("contest"):
        found["notes"].append(_ALL_STAND)
    return found


def _has_seats(own: Statutes, read: AnyElection | Candidates) -> bool:
    return own.contest.seats is not None or (isinstance(read, AnyElection) and bool(read.seats))


def _nominated(asked: Statutes, everybody: Candidates) -> dict[str, Candidates]:
    found = dict.fromkeys(asked.contests, everybody)
    for name, own in asked.contests.items():
        standing = Standing(name, list(map(str, own.contest.sitting)))
        if (nominated := standing.nominated(everybody)) is not None:
            found[name] = nominated
    return found


def _each_alone(inputs: Inputs, asked: Statutes, read: dict[str, Any]) -> dict[str, Outlook]:
    (valid, held), outlooks = after_scrutiny(asked, read), {}
    for name, own in held.items():
        with in_contest(name):
            checking.require_rule(own, valid[name])
            for shown in own.counting.show:
                attribute_to_show(shown, candidates_of(valid[name]))
            if isinstance(valid[name], AnyElection):
                require_quorum(valid[name], own.counting)
            outlooks[name] = outlook_for(valid[name], own, inputs.work.listener)
    return outlooks


def _across(
    asked: Statutes,
    everybody: Candidates,
    outlooks: dict[str, Outlook],
    entries: list[checking.Entry],
) -> dict[str, Any]:
    alone = {name: each.resolved for name, each in outlooks.items()}
    try:
        whole = Agenda(asked, alone, everybody).across
    except InfeasibleQuotas as error:
        return {"status": "infeasible", "reasons": [*error.reasons, _WAY_OUT]}
    all_seats = asked.changed(
        seats=whole.seats + whole.vacant,
        sitting=[whole.everybody[at] for at in whole.sitting_at],
        if_impossible="vacant",
    )
    if not checking.resolve_each(entries, all_seats, whole.everybody):
        return {"status": "invalid", "rows": checking.meanings(entries)}
    quotas = [entry.quota for entry in entries if entry.quota]
    try:
        across = Agenda(asked.changed(quota=quotas), alone, everybody).across if quotas else whole
    except InfeasibleQuotas as error:
        limits = [limit for entry in entries if entry.alone for limit in entry.alone.limits]
        clashing = [at for at, limit in enumerate(limits) if limit.bounds in error.conflict]
        rows = checking.meanings(entries, clashing=clashing)
        return {"status": "infeasible", "rows": rows, "reasons": [error.message]}
    return {
        "status": "feasible",
        "rows": checking.meanings(entries),
        "yielded": [located(name, text) for name in alone for text in what_yielded(alone[name])],
        "notes": [
            *across.notes,
            *(located(name, note) for name, each in outlooks.items() for note in each.notes),
        ],
    }

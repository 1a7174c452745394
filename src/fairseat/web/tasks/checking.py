"""What the quotas on the page come to, whether they can be met, and the smallest repair."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from itertools import count
from typing import Any

from fairseat.explanations import outlook
from fairseat.explanations.findings import Outlook
from fairseat.model.candidates import Candidates, Id
from fairseat.model.election import AnyElection
from fairseat.model.errors import Bounds, InfeasibleQuotas, InputError, NoCommitteeInTime
from fairseat.model.text import printable
from fairseat.quotas.limits import Limit, ResolvedQuotas
from fairseat.quotas.list_types import types_for
from fairseat.quotas.notions import Notion
from fairseat.quotas.repair import smallest_repair
from fairseat.quotas.resolve import resolve
from fairseat.quotas.syntax import Quota
from fairseat.quotas.wording import allowed, group_words
from fairseat.runtime.clock import Clock
from fairseat.web import rows
from fairseat.web.menus import in_page_words
from fairseat.web.settings import QuotaRow
from fairseat.web.tasks.channel import TaskChannel
from fairseat.web.tasks.inputs import Inputs, candidates_of, whole

_SECONDS = 10
_LIMITS_SHOWN = 12
_ORIGIN = "this quota"


@dataclass
class _Entry:
    """A row with its quota, and its limits by their number among all limits."""

    row: QuotaRow
    quota: Quota | Notion | None = None
    limits: dict[int, Limit] = field(default_factory=dict)
    error: str | None = None


def check(channel: TaskChannel, files: dict[str, Any], settings: dict[str, Any]) -> dict[str, Any]:
    inputs = Inputs(files, settings)
    read = inputs.as_edited()
    candidates, sitting = candidates_of(read), inputs.settings.sitting
    election = read if isinstance(read, AnyElection) else None
    population = inputs.population(candidates)
    try:
        seats = _seats(inputs.settings.seats, len(candidates) - len(sitting))
        resolve((), candidates, seats, sitting)
    except InputError as error:
        return {"seats_error": in_page_words(error.message)}

    entries, numbers = [_Entry(row) for row in inputs.settings.quotas], count()
    for entry in entries:
        try:
            entry.quota = rows.quota_of(entry.row, _ORIGIN)
            own = {n: t for n, t in population.items() if n == getattr(entry.quota, "attribute", 0)}
            alone = resolve(entry.quota, candidates, seats, sitting, election, own)
            entry.limits = {next(numbers): limit for limit in alone.limits}
        except InputError as error:
            entry.error = rows.fault(error, _ORIGIN)
    if any(entry.error for entry in entries):
        return {"status": "invalid", "rows": _meanings(entries, candidates)}

    quotas = [entry.quota for entry in entries if entry.quota]
    clock = Clock(_SECONDS, lambda _: channel.wants_stop())
    try:
        found = outlook.check(
            read,
            seats,
            quotas,
            sitting=sitting,
            population=population,
            time_limit=_SECONDS,
            progress=lambda _: channel.wants_stop(),
        )
    except InfeasibleQuotas as error:
        resolved = resolve(quotas, candidates, seats, sitting, election, population)
        return _infeasible(error, entries, resolved, clock)
    except NoCommitteeInTime:
        return {"status": "unknown", "rows": _meanings(entries, candidates)}
    return _feasible(found, entries)


def _seats(typed: str, standing: int) -> int:
    seats = whole(typed, "The number of seats")
    if not 1 <= seats <= standing:
        raise InputError(f"Give a number of seats from 1 to {standing}, the number who stand.")
    return seats


def _feasible(found: Outlook, entries: list[_Entry]) -> dict[str, Any]:
    candidates = found.resolved.everybody

    def names(ids: Iterable[Id]) -> list[str]:
        return [printable(candidates.label(candidates.positions[member])) for member in ids]

    remarks = {
        at: "follows from the other quotas" if quota.follows_from else "always met"
        for at, quota in enumerate(found.quotas)
        if quota.can_bind is False
    }
    return {
        "status": "feasible",
        "rows": _meanings(entries, candidates, remarks),
        "certain": names(found.certain),
        "impossible": names(found.impossible),
        "unknown": names(found.unknown),
        "notes": [in_page_words(note) for note in found.notes],
    }


def _infeasible(
    error: InfeasibleQuotas, entries: list[_Entry], resolved: ResolvedQuotas, clock: Clock
) -> dict[str, Any]:
    candidates, conflict = resolved.everybody, set(error.conflict)
    clashing = [limit for limit in resolved.limits if limit.bounds in conflict]
    return {
        "status": "infeasible",
        "rows": _meanings(entries, candidates, conflict=conflict),
        "reasons": [_in_words(reason, resolved) for reason in error.reasons],
        "conflict": [f"{group_words(q.group, candidates)}: {allowed(q)}" for q in clashing],
        "repair": _repair(entries, resolved, clock),
    }


def _in_words(sentence: str, resolved: ResolvedQuotas) -> str:
    """The sentence with its groups named as in the rows, not in the quota syntax."""
    groups = sorted({q.group for q in resolved.limits if q.group in sentence}, key=len)
    for group in reversed(groups):
        sentence = sentence.replace(group, f"“{group_words(group, resolved.everybody)}”")
    return sentence


def _repair(entries: list[_Entry], resolved: ResolvedQuotas, clock: Clock) -> dict[str, Any] | None:
    # The error's own repair names groups, which two rows may share; this one numbers the limits.
    changed, is_smallest, _ = smallest_repair(resolved, types_for(resolved), clock)
    if not changed:
        return None
    repaired: list[QuotaRow] = []
    for entry in entries:
        if changed.keys() & entry.limits.keys():
            repaired += rows.rows_in_seats([changed.get(at, q) for at, q in entry.limits.items()])
        else:
            repaired.append(entry.row)
    changes = [
        {
            "label": group_words(new.group, resolved.everybody),
            "before": allowed(resolved.limits[at]),
            "after": allowed(new),
        }
        for at, new in changed.items()
    ]
    quotas = [row.model_dump() for row in repaired]
    return {"changes": changes, "is_smallest": is_smallest, "quotas": quotas}


def _meanings(
    entries: list[_Entry],
    candidates: Candidates,
    remarks: dict[int, str] | None = None,
    conflict: Collection[Bounds] = (),
) -> list[dict[str, Any]]:
    def described(at: int, limit: Limit) -> dict[str, Any]:
        sitting = f"{limit.sitting} staying on" if limit.sitting else None
        basis = limit.basis and limit.basis.partition(": ")[2]  # a notion's; a row shows its own
        facts = [f"{len(limit.members)} standing", sitting, basis, (remarks or {}).get(at)]
        return {
            "label": group_words(limit.group, candidates),
            "range": allowed(limit),
            "remark": " · ".join(filter(None, facts)),
            "clashes": limit.bounds in conflict,
        }

    return [
        {
            "error": entry.error,
            "clashes": any(limit.bounds in conflict for limit in entry.limits.values()),
            "limits": [described(*pair) for pair in list(entry.limits.items())[:_LIMITS_SHOWN]],
            "more": max(0, len(entry.limits) - _LIMITS_SHOWN),
        }
        for entry in entries
    ]

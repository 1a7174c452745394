"""Reading a record's ballots again, by nothing but the flags that `verify` prints.

A record's plan is never followed, since its author could have edited it. It is a claim to check,
and a hint at the flags that make this release read a file as another one did.
"""

from __future__ import annotations

import json
import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from fairseat import workflow
from fairseat.audit.comparison import differences
from fairseat.audit.findings import Finding
from fairseat.election.election import AnyElection, Election
from fairseat.methods.count import Count
from fairseat.model.ballots import Kind
from fairseat.model.errors import AmbiguousInput, FairseatError
from fairseat.model.plan import BLANK, NO, YES, Best, Layout, ReadPlan, Role
from fairseat.present.schema import Json
from fairseat.reading.detect.exports import OVERVOTE
from fairseat.reading.layouts.names import EACH_LETTER
from fairseat.runtime.clock import Clock
from fairseat.statutes.declarations import options_of
from fairseat.statutes.read_options import NO_WEIGHTS, ReadOptions
from fairseat.statutes.statutes import Statutes
from fairseat.text.messages import _, option, sentences, series, warning
from fairseat.text.names import some_of
from fairseat.text.phrases import counted

Flags = Mapping[str, Any]

_MOST_TRIED = 80
_MOST_MARKS_TRIED = 8
_UNAIDED = {name: declared.default for name, declared in options_of(ReadOptions).items()}


@dataclass(frozen=True)
class Attempt:
    """The count that `asked` describes, or the `error` in its way. `added` is not the record's."""

    asked: Statutes
    added: Flags
    election: AnyElection | None = None
    count: Count | None = None
    error: FairseatError | None = None

    @staticmethod
    def of(recorded: Statutes, added: Flags, client: Any) -> Attempt:
        asked, election = recorded.changed(**added), None
        try:
            election = workflow.election_for(asked, client)
            return Attempt(asked, added, election, workflow.count_for(asked, election))
        except FairseatError as error:
            return Attempt(asked, added, election, None, error)

    @property
    def plan(self) -> ReadPlan | None:
        reading = self.election.reading if self.election else None
        return reading.plan if reading else None


def plan_differences(claimed: Json | None, found: ReadPlan | None) -> list[Finding]:
    """Field by field, but for the grounds of the decisions, which change no reading."""

    def decisions(plan: Any) -> Json:
        return {"plan": json.loads(json.dumps(plan), object_hook=_without_grounds)}

    return differences("plan", decisions(claimed), decisions(found and asdict(found)))


def was_corrected(stored: ReadPlan | None, first: Attempt) -> bool:
    """Whether the reading departs in one of the ways in which it changed after release 0.4.0."""
    if first.election is None:  # it now asks, or refuses the file
        return True
    if stored is None or (today := first.plan) is None:
        # ABIF's ballot_type now decides whether ballots with scores are rankings.
        reading, kind = first.election.reading, first.election.kind
        is_abif = reading is not None and reading.format == "ABIF"
        return stored is not None or (is_abif and kind is Kind.RANKING)

    def is_new(kind: Callable[[ReadPlan], Iterable[Any]]) -> bool:
        return not set(kind(today)) <= set(kind(stored))

    return (
        is_new(lambda plan: filter(None, [plan.exporter]))
        or (today.kind is Kind.RANKING and any(c.heading == OVERVOTE for c in today.columns))
        or (stored.header_rows == 0 < today.header_rows)
        or is_new(
            lambda plan: (c.separator for c in plan.columns if c.separator in (" ", EACH_LETTER))
        )
        or is_new(lambda plan: (m.text for m in plan.marks if re.search(r"(?i)\w abst", m.text)))
    )


def but_for_false_voters(claimed: Json | None, stored: ReadPlan | None, first: Attempt) -> Any:
    """Up to release 0.4.0, write-ins or yes and no could pass for the voters' names.

    That changed no count without `repeats`, so there such a column may have today's role.
    """
    if stored is None or (today := first.plan) is None or first.asked.scrutiny.repeats:
        return claimed
    columns = tuple(
        now if then.role is Role.VOTER and now.role in (Role.GROUP, Role.IGNORED) else then
        for then, now in zip(stored.columns, today.columns, strict=False)
    )
    is_same = columns == stored.columns[: len(columns)] or stored.layout is Layout.LONG
    return claimed if is_same else asdict(replace(stored, columns=columns))


def _without_grounds(fields: Json) -> Json:
    return {key: value for key, value in fields.items() if key not in ("ground", "grounds")}


def restatements(
    first: Attempt, stored: ReadPlan | None, client: Any, clock: Clock
) -> Iterator[Attempt]:
    """The other readings that flags can state, those with the fewest flags first."""
    rivals = _flags_for(stored, first.plan) if stored else _single_changes(first.plan)
    waiting = deque([*_answers(first), *rivals])
    tried: list[Flags] = [{}]
    while waiting and len(tried) <= _MOST_TRIED and not clock.over():
        if (flags := waiting.popleft()) not in tried:
            tried.append(flags)
            try:
                attempt = Attempt.of(first.asked, flags, client)
            except FairseatError:  # a plan may hold what no flag takes
                continue
            waiting += _answers(attempt)
            if attempt.count:
                yield attempt


def _answers(attempt: Attempt) -> list[Flags]:
    choices = attempt.error.choices if isinstance(attempt.error, AmbiguousInput) else ()
    return [{**attempt.added, **c.options} for c in choices if c.options.keys() <= _UNAIDED.keys()]


def _flags_for(stored: ReadPlan, found: ReadPlan | None) -> list[Flags]:
    """Where `stored` departs from `found`: each decision alone, these together, then all."""
    wanted, given = _as_flags(stored), _as_flags(found) if found else {}
    changed = {name: value for name, value in wanted.items() if value != given.get(name)}
    return [*({name: value} for name, value in changed.items()), changed, wanted]


def _as_flags(plan: ReadPlan) -> Flags:
    def numbers(role: Role) -> str | None:
        return ",".join(f"#{column.number}" for column in plan.with_role(role)) or None

    has_voters = plan.layout not in (Layout.TOTALS, Layout.PER_VOTER)
    flags = {
        "encoding": plan.encoding,
        "sheet": plan.sheet,
        "header_rows": plan.header_rows,
        "layout": plan.layout,
        "kind": plan.kind,
        "best": plan.best,
        "columns": numbers(Role.VOTES),
        "voter_column": numbers(Role.VOTER),
        "candidate_column": numbers(Role.CANDIDATE),
        "value_column": numbers(Role.VALUE) or (NO_WEIGHTS if plan.layout is Layout.LONG else None),
        "weight_column": numbers(Role.WEIGHT) or (NO_WEIGHTS if has_voters else None),
        "mark": tuple(f"{mark.text}={mark.meaning}" for mark in plan.marks) or None,
    }
    return {name: value for name, value in flags.items() if value is not None}


def _single_changes(plan: ReadPlan | None) -> Iterator[Flags]:
    """For a record without a plan: each decision of today's reading, taken another way."""
    if plan:
        now = _as_flags(plan)
        for mark in plan.marks[:_MOST_MARKS_TRIED]:
            for meaning in (mark.text, BLANK) if mark.among_names else (YES, NO, BLANK):
                yield {"mark": (f"{mark.text}={meaning}",)}
        yield from ({"best": end} for end in Best)
        yield from ({name: NO_WEIGHTS} for name in ("weight_column", "value_column"))
        if plan.layout is Layout.LONG:
            yield {"voter_column": now["candidate_column"], "candidate_column": now["voter_column"]}
    yield from ({"kind": kind} for kind in Kind)
    yield from ({"layout": layout} for layout in Layout)
    yield {"layout": Layout.PER_RANK, "kind": Kind.APPROVAL}
    yield from ({"header_rows": rows} for rows in range(3))


def warning_on_flags(attempt: Attempt) -> str | None:
    """Whoever chooses how a file is read can choose the winners, so a reader must see the flags."""
    given = vars(attempt.asked.reading)
    flags = series((option(n, value) for n, value in given.items() if value != _UNAIDED[n]), " ")
    if not flags or attempt.election is None:
        return None
    told = warning(
        _("the ballots were read with {flags}. Hold that against the file.", flags=flags)
    )
    if attempt.added:
        told = warning(
            _(
                "the file is now read differently. It gives the record's result only with {flags}. "
                "Hold that against the file, since the first reading may have been wrong.",
                flags=flags,
            )
        )
    if not isinstance(attempt.election, Election):  # a second copy may not fit on the cluster
        return told
    unaided = Attempt.of(attempt.asked, _UNAIDED, None)
    is_same = isinstance(unaided.election, Election) and _is_same(
        unaided.election, attempt.election
    )
    return None if is_same and not attempt.added else sentences(told, how_it_is_read(unaided))


def how_it_is_read(attempt: Attempt) -> str:
    """What this release makes of the ballots where no flag is added."""
    if isinstance(error := attempt.error, AmbiguousInput):
        return _("Unaided, this release stops with a question on {doubt}", doubt=error.doubt)
    if (election := attempt.election) is None:
        assert error is not None
        return _("Unaided, this release refuses the file: {message}", message=error.message)
    names = some_of(map(election.candidates.label, range(len(election.candidates))), 5)
    found = _(
        "Unaided, this release finds {ballots} and {candidates} ({names}).",
        ballots=election.ballots_phrase,
        candidates=counted(len(election.candidates), "candidate"),
        names=names,
    )
    example = election.reading.example if election.reading else None
    return sentences(found, example)


def _is_same(one: Election, other: Election) -> bool:
    return _terms(one) == _terms(other) and all(map(np.array_equal, _arrays(one), _arrays(other)))


def _terms(election: Election) -> tuple[Any, ...]:
    """All that a count takes from an election, beside `_arrays`."""
    candidates, groups = election.candidates, election.voter_groups
    return (
        election.kind,
        candidates.ids,
        candidates.labels,
        {
            name: {value: members.tolist() for value, members in attribute.groups.items()}
            for name, attribute in candidates.attributes.items()
        },
        {name: sizes for name, sizes in groups.items() if candidates.attribute(name)},
        election.ballots.weights.denominator,
        election.accounts.void,
        election.seats,
        election.unranked_abstain,
    )


def _arrays(election: Election) -> list[Any]:
    ballots = election.ballots
    scores, weights = ballots.table.values, ballots.weights.numerators
    return [ballots.starts, ballots.candidates, ballots.codes, scores, weights]

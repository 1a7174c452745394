"""The option on a ballot that means "none of these" or "re-open nominations".

Under STV it stands like a candidate. Each time it is elected a seat stays vacant, and a fresh copy
takes its surplus and all later papers, as the National Union of Students rules. Under other rules
only those who are ahead of it can be elected.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace
from functools import partial

import numpy as np

from fairseat.methods.count import Count
from fairseat.methods.rounds import RoundsRule
from fairseat.model.arrays import starts_of, sums_by_row
from fairseat.model.ballots import Ballots, build_ballots
from fairseat.model.candidates import Candidates, Id
from fairseat.model.errors import InputError
from fairseat.quotas.feasibility import require_time
from fairseat.quotas.limits import ResolvedQuotas
from fairseat.runtime.clock import Clock
from fairseat.text.messages import _, option, warning
from fairseat.text.names import fold, quoted

_WHOLE_NAME = re.compile(
    "r ?o ?n|n ?o ?t ?a|none|no ?one|nobody|no candidates?|vacan(t|cy)|neither|against all"
    "|niemand(en)?|keine[mnrs]?|aucune?|personne|ningun[oa]?|nadie"
)
_PART_OF_A_NAME = re.compile(
    r"\b(none of (the|these|them|those)|neither of|re ?open (the )?nominations?|further discussion"
    r"|no confidence|leave (the |this )?(seat |post |position )?(vacant|empty)"
    r"|keine[mnrs]? (davon|der|von|dieser)|aucune? (des|de ces|d entre|candidate?)"
    r"|ningun[oa] de)\b"
)


def may_mean_nobody(name: str) -> bool:
    """Only a guess: a Ron may be a person."""
    words = " ".join(re.findall(r"\w+", fold(name[:200])))
    return bool(_WHOLE_NAME.fullmatch(words) or _PART_OF_A_NAME.search(words))


def warnings_on_winners(count: Count, winners: Iterable[Id]) -> list[str]:
    """For a winner who may be no person, unless the statutes have settled that."""
    if count.statutes.scrutiny.nobody is not None:
        return []
    labels = (count.candidates.label(count.candidates.positions[c]) for c in winners)
    return [
        warning(
            _(
                "{name} was counted as a candidate, and won. If that option means that a seat "
                "stays vacant, count again with {nobody}. If it is a candidate, {none} says so.",
                name=quoted(label),
                nobody=option("nobody", label),
                none=option("nobody", ""),
            )
        )
        for label in dict.fromkeys(filter(may_mean_nobody, labels))
    ]


def behind_nobody(count: Count, clock: Clock) -> list[int]:
    """Those who are not ahead of it: in the rule's order if it makes one, else by their totals."""
    rule, nobody = count.rule, count.nobody
    assert nobody is not None
    ahead = None
    if isinstance(rule, RoundsRule):
        ahead = rule.ahead_of(count, nobody, partial(require_time, clock))
    if ahead is None:
        if (totals := rule.support(count.election, count.seats)) is None:
            raise InputError(
                _(
                    "The rule {name} gives the candidates no totals, so it cannot say who is ahead "
                    "of {--nobody}. Choose another rule.",
                    name=rule.name,
                )
            )
        ahead = np.flatnonzero(totals.numerators > totals.numerators[nobody]).tolist()
    return sorted(set(range(len(count.candidates))).difference(ahead, [nobody]))


def with_copies(count: Count) -> Count:
    """Where the option stands like a candidate: with a copy of it for each further seat."""
    if (nobody := count.nobody) is None or not count.nobody_stands:
        return count
    resolved, size = with_room_for_copies(count.resolved), len(count.candidates)
    election, fresh = count.election.in_memory(count.rule.name), range(size, size + count.seats - 1)
    ballots = _followed_by_copies(election.ballots, nobody, len(fresh))
    election = replace(election, candidates=resolved.standing, ballots=ballots)
    order = np.insert(count.priority, count.priority.tolist().index(nobody) + 1, fresh)
    copied = replace(
        count, election=election, resolved=resolved, copies=(nobody, *fresh), shared={}
    )
    return copied.with_tie_order(order)


def with_room_for_copies(resolved: ResolvedQuotas) -> ResolvedQuotas:
    """The copies stand after everybody else, and are in no group."""
    everybody, numbers = resolved.everybody, range(2, resolved.seats + 1)
    if not numbers or resolved.nobody is None:
        return resolved
    label = everybody.label(everybody.positions[resolved.nobody])
    ids, labels = ([f"{name} ({n})" for n in numbers] for name in (resolved.nobody, label))
    standing_at = np.append(resolved.standing_at, len(everybody) + np.arange(len(ids)))
    joined = everybody.joined(Candidates.of(ids, labels=labels))
    return replace(resolved, everybody=joined, standing_at=standing_at)


def _followed_by_copies(ballots: Ballots, nobody: int, copies: int) -> Ballots:
    times = np.where(ballots.candidates == nobody, 1 + copies, 1)
    number = np.arange(times.sum()) - np.repeat(starts_of(times)[:-1], times)
    entries = np.where(number, ballots.size + number - 1, np.repeat(ballots.candidates, times))
    ranks = number - np.repeat(ballots.codes, times).astype(np.int64) * (1 + copies)
    starts = starts_of(sums_by_row(ballots.starts, times))
    size = ballots.size + copies
    return build_ballots(ballots.kind, size, starts, entries, ranks, ballots.weights)[0]

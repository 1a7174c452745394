"""The ways in which quotas act on a count in rounds, two of which take several counts.

`ahead` and `skip` differ only in what one count asks the quotas: see `quotas/feasibility.py`.
`swap` is in `replacements.py`.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np

from fairseat.methods.count import Count
from fairseat.methods.nobody import with_copies
from fairseat.methods.outcome import Part, Purpose, RoundLog, Series, Status
from fairseat.methods.rounds import RoundsRule, count_in_rounds
from fairseat.methods.transfers import TransferRule
from fairseat.model.arrays import Ints
from fairseat.model.errors import FairseatError, InputError
from fairseat.quotas.diagnosis import diagnose
from fairseat.quotas.limits import ResolvedQuotas, blamed_limits, written
from fairseat.quotas.repair import can_be_met
from fairseat.quotas.rows import as_committee
from fairseat.rules.base import AnyRule
from fairseat.runtime.clock import Clock, Listener
from fairseat.statutes.options import Enforce
from fairseat.text.messages import _, option, sentences
from fairseat.text.names import printable


def require_suitable_rule(way: Enforce, rule: AnyRule, is_list: bool) -> None:
    flag = option("enforce", str(way))
    if way is Enforce.AHEAD:
        return
    if is_list:
        cause = _("A list is filled place by place, with quotas that look ahead.")
        raise InputError(sentences(cause, _("Leave out {option}.", option=flag)))
    if rule.seats_lists and way is not Enforce.SWAP:
        raise InputError(
            _(
                "{way} is not for party lists, whose seats it would share out anew. Use "
                "{--enforce=swap}, or leave it out.",
                way=flag,
            )
        )
    if way is Enforce.SWAP and not rule.seats_lists:
        raise InputError(
            _(
                "{way} is for open party lists, and {name} knows no lists. Choose dhondt, "
                "sainte-lague or hare with {--rule}, or leave it out.",
                way=flag,
                name=rule.name,
            )
        )
    if not isinstance(rule, RoundsRule):
        raise InputError(
            _(
                "{way} is for rules that elect in rounds, and {name} chooses a whole committee at "
                "once. To go down the list by votes, use {--rule=seq-sum}.",
                way=flag,
                name=rule.name,
            )
        )
    if way is Enforce.SKIP and isinstance(rule, TransferRule):
        raise InputError(
            _(
                "{way} is for rules that fill one seat at a time, and {name} transfers votes. Use "
                "{--enforce=recount}, or leave it out.",
                way=flag,
                name=rule.name,
            )
        )


def unsuitable_quotas(way: Enforce, resolved: ResolvedQuotas) -> str | None:
    """Why this way cannot enforce these quotas, if it cannot."""
    flag, whole = option("enforce", str(way)), resolved.seats + len(resolved.sitting_at)
    minimums = [limit for limit in resolved.stated if limit.min]
    maximums = [limit for limit in resolved.stated if limit.has_max and limit.max < whole]
    way_out = _("Change the quotas, or use {--enforce=ahead}.")
    cause = None
    if way is Enforce.SKIP and minimums:
        quota = printable(written(minimums[0]))
        cause = _("{way} keeps only maximums, and {quota} has a minimum.", way=flag, quota=quota)
    elif way is Enforce.RESERVE and maximums:
        quota = printable(written(maximums[0]))
        cause = _("{way} keeps only minimums, and {quota} has a maximum.", way=flag, quota=quota)
    elif way in (Enforce.RESERVE, Enforce.SWAP):
        for first, second in combinations([*minimums, *maximums], 2):
            if way is Enforce.SWAP and np.array_equal(first.members, second.members):
                continue
            if len(both := np.intersect1d(first.members, second.members)):
                cause = _(
                    "{way} needs groups that do not overlap, and {name} is in both {first} and "
                    "{second}.",
                    way=flag,
                    name=printable(resolved.standing.label(int(both[0]))),
                    first=printable(first.group),
                    second=printable(second.group),
                )
                break
    return cause and sentences(cause, way_out)


def count_as_enforced(count: Count, progress: Listener | None) -> RoundLog | Series:
    if count.enforce in (Enforce.AHEAD, Enforce.SKIP) and not count.nobody_stands:
        return count_in_rounds(count, progress)
    clock = count.clock(progress)
    if count.enforce is Enforce.AHEAD:
        parts = [_part(count, clock, Purpose.WHOLE)]
    elif not can_be_met(whole := with_copies(count).resolved, clock):
        raise diagnose(whole, clock)
    else:
        parts = list((_recounts if count.enforce is Enforce.RECOUNT else _reserved)(count, clock))
    standing = [part for part in parts if part.stands]
    members = [count.candidates.positions[c] for part in standing for c in part.members]
    has_vacancy = any(part.members != part.log.order for part in standing)
    if not has_vacancy and not count.resolved.allow(members):
        raise FairseatError(
            _("The rule {name} broke a quota. This is a bug in fairseat.", name=count.rule.name)
        )
    return Series(
        count=count,
        seconds=clock.elapsed,
        committee=as_committee(members),
        status=Status.COUNTED,
        tied=any(part.log.tied for part in parts),
        notes=tuple(dict.fromkeys(note for part in standing for note in part.log.notes)),
        rounds=tuple(each for part in standing for each in part.log.rounds),
        parts=tuple(parts),
    )


def count_without_quotas(count: Count, clock: Clock) -> RoundLog | Series:
    """Raises `NoCommitteeInTime` as `clock` ends."""
    free = count.with_quotas(count.resolved.without_quotas(), clock)
    return count_as_enforced(free, lambda _: clock.over())


def _part(count: Count, clock: Clock, purpose: Purpose) -> Part:
    own = with_copies(count.with_quotas(count.resolved, clock))
    return Part(count_in_rounds(own, lambda _: clock.over()), purpose)


def _free(count: Count, kept: Ints, seats: int) -> Count:
    """Without quotas, and with all withdrawn but the `kept` and the option "none of these"."""
    free = replace(count, resolved=replace(count.resolved.without_quotas(), seats=seats))
    kept = np.union1d(kept, np.array([] if count.nobody is None else [count.nobody], np.int64))
    return free if len(kept) == len(count.candidates) else free.among(kept)


def _recounts(count: Count, clock: Clock) -> Iterator[Part]:
    resolved, standing = count.resolved, np.arange(len(count.candidates))
    while count.nobody_stands or len(np.setdiff1d(standing, resolved.barred)) >= count.seats:
        count.after_deciding(standing.tobytes())
        part = _part(_free(count, standing, count.seats), clock, Purpose.WITHOUT_QUOTAS)
        order = [count.candidates.positions[c] for c in part.members]
        held = list(enumerate(zip(resolved.limits, resolved.seats_held(order), strict=True)))
        over = [at for at, (limit, seats) in held if seats > limit.max]
        short = [at for at, (limit, seats) in held if seats < limit.min]
        if not over and not short:
            yield part
            return
        if not over:
            yield replace(part, stands=False, quotas=blamed_limits(resolved, short))
            break
        last = next(c for c in order[::-1] if any(c in resolved.limits[at].members for at in over))
        own = blamed_limits(resolved, [at for at in over if last in resolved.limits[at].members])
        yield replace(part, stands=False, quotas=own, withdrawn=count.candidates[last])
        standing = standing[standing != last]
    count.after_deciding(None)
    yield _part(count, clock, Purpose.WHOLE)


def _reserved(count: Count, clock: Clock) -> Iterator[Part]:
    elected, open_seats = list[int](), count.seats
    for at, limit in enumerate(count.resolved.stated):
        if (seats := limit.min - limit.sitting) > 0 and limit.coefficients is None:
            part = _part(_free(count, limit.members, seats), clock, Purpose.RESERVED)
            yield replace(part, quotas=blamed_limits(count.resolved, [at]))
            elected += [count.candidates.positions[c] for c in part.members]
            open_seats -= seats
            count.after_deciding((open_seats, count.draws and count.draws.elected(elected)))
    if open_seats:
        others = np.setdiff1d(np.arange(len(count.candidates)), elected)
        yield _part(_free(count, others, open_seats), clock, Purpose.OPEN)

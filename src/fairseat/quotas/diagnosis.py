"""Why quotas cannot be met: the arithmetic, the quotas that clash, and a change that works."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from fairseat.model.errors import InfeasibleQuotas, InputError
from fairseat.model.messages import join, option
from fairseat.model.text import counted, printable
from fairseat.quotas.arithmetic import Reason, reasons
from fairseat.quotas.conflicts import irreducible
from fairseat.quotas.groups import groups_named
from fairseat.quotas.limits import Limit, ResolvedQuotas
from fairseat.quotas.list_arithmetic import list_reasons
from fairseat.quotas.list_types import types_for
from fairseat.quotas.repair import smallest_repair
from fairseat.quotas.syntax import Percent, Quota
from fairseat.quotas.wording import written
from fairseat.runtime.clock import Clock
from fairseat.runtime.time_share import TimeShare

MOST_REASONS = 5
_MOST_LINES = 30
_MOST_PASTED = 200


def diagnose(resolved: ResolvedQuotas, clock: Clock) -> InfeasibleQuotas:
    """The error for quotas that are known to be impossible."""
    given, barred, resolved = resolved, resolved.barred, resolved.without_barred()
    limits, types = resolved.limits, types_for(resolved)
    sums = plain_reasons(resolved)
    suspects = sums[0].quotas if sums else np.flatnonzero(types.restrictive).tolist()
    half = TimeShare(clock, 0.5)
    clashing, is_irreducible = irreducible(
        suspects, lambda kept: types.find(types.ranges(kept), half) is None, half
    )
    changed, is_smallest, _ = smallest_repair(resolved, types, TimeShare(clock, 0.9))

    sentences = [reason.sentence for reason in sums]
    if len(barred):
        without = counted(len(barred), "candidate")
        sentences.append(f"This leaves out {without} without the minimum support.")
    sentences += advice_on_rounding(resolved, [limits[at] for at in clashing])
    lines = [f"No {'list' if resolved.is_list else 'committee'} meets the quotas."]
    lines += [f"  {sentence}" for sentence in sentences]
    lines += _conflict_lines([limits[at] for at in clashing], is_irreducible)
    lines += _repair_lines(resolved, changed, is_smallest)
    return InfeasibleQuotas(
        join("\n", map(printable, lines)),
        [limits[at].bounds for at in clashing],
        [limit.bounds for limit in changed.values()],
        sentences,
        given,
    )


def plain_reasons(resolved: ResolvedQuotas) -> list[Reason]:
    return list(islice((list_reasons if resolved.has_spans else reasons)(resolved), MOST_REASONS))


def advice_on_rounding(resolved: ResolvedQuotas, clashing: Sequence[Limit]) -> Iterator[str]:
    """In a few places, a share that rounds inward asks for far more than it says."""
    for source in dict.fromkeys(q.source for q in clashing if q.span and q.source is not None):
        if isinstance(quota := resolved.quotas[source], Quota) and not quota.is_about:
            low, high = (
                Percent(bound.percent, rounding, True)
                if isinstance(bound, Percent) and not bound.is_stated
                else bound
                for bound, rounding in ((quota.min, "down"), (quota.max, "up"))
            )
            if (low, high) != (quota.min, quota.max):
                yield (
                    "A share rounds up as a minimum and down as a maximum, even in the first few "
                    "places. If the statutes round the other way, write "
                    f"{Quota(quota.group, low, high, places=quota.places)}."
                )


def _conflict_lines(clashing: Sequence[Limit], is_irreducible: bool) -> list[str]:
    if len(clashing) == 1:
        heading = "This quota cannot be met even alone:"
    elif is_irreducible:
        heading = "These quotas clash, though without any one of them the others could be met:"
    else:
        heading = "These quotas clash (the search stopped before it had narrowed them down):"
    return [heading, *_indented([written(limit) for limit in clashing])]


def _repair_lines(
    resolved: ResolvedQuotas, changed: dict[int, Limit], is_smallest: bool
) -> list[str]:
    if not changed:
        way_out = "Allow more time with " + option("time_limit") + "."
        return ["The search stopped before it found a repair. " + way_out]
    heading = "The smallest change of bounds that works (it has not been applied):"
    if not is_smallest:
        heading = "A change of bounds that works (the search stopped; a smaller one may exist):"
    limits = resolved.limits
    changes = [f"{written(new)} in place of {written(limits[at])}" for at, new in changed.items()]
    lines = [heading, *_indented(changes)]
    relax = option("if_impossible", "relax")
    lines.append("If the statutes let quotas yield, " + relax + " applies it.")
    # All are given, since a * quota cannot be changed for one value alone.
    repaired = [changed.get(at, limit) for at, limit in enumerate(limits)]
    if len(repaired) <= _MOST_PASTED and all(_reads_back(resolved, limit) for limit in repaired):
        pasted = option("quota", tuple(map(written, repaired)))
        lines += ["To accept it, replace all your quotas with:", "  " + pasted]
    return lines


def _reads_back(resolved: ResolvedQuotas, limit: Limit) -> bool:
    """False for a quota that goes by a name of its own, which `--quota` would not know."""
    try:
        groups_named(Quota(limit.group), resolved.everybody)
    except InputError:
        return False
    return True


def _indented(lines: list[str]) -> list[str]:
    if len(lines) > _MOST_LINES:
        lines = [*lines[: _MOST_LINES - 1], f"... and {len(lines) - _MOST_LINES + 1:,} more"]
    return [f"  {line}" for line in lines]

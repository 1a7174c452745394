"""Why quotas cannot be met: the arithmetic, the quotas that clash, and a change that works."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice

import numpy as np

from fairseat.model.errors import InfeasibleQuotas, InputError
from fairseat.model.messages import join, option
from fairseat.model.text import printable
from fairseat.quotas.arithmetic import reasons
from fairseat.quotas.candidate_types import CandidateTypes
from fairseat.quotas.conflicts import irreducible
from fairseat.quotas.repair import smallest_repair
from fairseat.quotas.resolve import Limit, ResolvedQuotas, groups_named
from fairseat.quotas.syntax import Quota
from fairseat.quotas.wording import written
from fairseat.runtime.clock import Clock
from fairseat.runtime.time_share import TimeShare

MOST_REASONS = 5
_MOST_LINES = 30
_MOST_PASTED = 200


def diagnose(resolved: ResolvedQuotas, clock: Clock) -> InfeasibleQuotas:
    """The error for quotas that are known to be impossible."""
    limits, types = resolved.limits, CandidateTypes(resolved.constraints)
    sums = list(islice(reasons(resolved), MOST_REASONS))
    suspects = sums[0].quotas if sums else np.flatnonzero(types.restrictive).tolist()
    half = TimeShare(clock, 0.5)
    clashing, is_irreducible = irreducible(
        suspects, lambda kept: types.find(types.ranges(kept), half) is None, half
    )
    changed, is_smallest = smallest_repair(resolved, types, clock)

    sentences = [reason.sentence for reason in sums]
    lines = ["No committee meets the quotas.", *(f"  {sentence}" for sentence in sentences)]
    lines += _conflict_lines([limits[at] for at in clashing], is_irreducible)
    lines += _repair_lines(resolved, changed, is_smallest)
    return InfeasibleQuotas(
        join("\n", map(printable, lines)),
        [limits[at].bounds for at in clashing],
        [limit.bounds for limit in changed.values()],
        sentences,
        resolved,
    )


def _conflict_lines(clashing: Sequence[Limit], is_irreducible: bool) -> list[str]:
    if len(clashing) == 1:
        heading = "This quota cannot be met even alone:"
    elif is_irreducible:
        heading = "These quotas clash, though without any one of them the others could be met:"
    else:
        heading = "These quotas clash (time ran out before they could be narrowed down):"
    return [heading, *_indented([written(limit) for limit in clashing])]


def _repair_lines(
    resolved: ResolvedQuotas, changed: dict[int, Limit], is_smallest: bool
) -> list[str]:
    if not changed:
        return [
            "Time ran out before a repair was found. Allow more with " + option("time_limit") + "."
        ]
    heading = "The smallest change of bounds that works (it has not been applied):"
    if not is_smallest:
        heading = "A change of bounds that works (time ran out before it was proved the smallest):"
    limits = resolved.limits
    changes = [f"{written(new)} in place of {written(limits[at])}" for at, new in changed.items()]
    lines = [heading, *_indented(changes)]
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

"""The quotas as the reports list them: a row for each limit, but one for a pattern's many spans."""

from __future__ import annotations

from dataclasses import dataclass

from fairseat.quotas.limits import Limit, ResolvedQuotas
from fairseat.quotas.wording import allowed, pattern_words


@dataclass(frozen=True)
class QuotaRow:
    """`numbers` are those of its limits, and `limit` is the first."""

    limit: Limit
    numbers: list[int]
    allowed: str
    is_pattern: bool = False

    @property
    def basis(self) -> str | None:
        if self.limit.was and not self.is_pattern:
            return f"relaxed from {allowed(self.limit.was)}"
        return None if self.is_pattern else self.limit.basis


def quota_rows(resolved: ResolvedQuotas) -> list[QuotaRow]:
    """A span in which a pattern had to yield has a row of its own."""
    rows: dict[object, QuotaRow] = {}
    for at, limit in enumerate(resolved.stated):
        quota = resolved.quotas[limit.source or 0]
        if quota.places and quota.places.pattern != "span" and not limit.was:
            key = limit.source, limit.group
            rows.setdefault(key, QuotaRow(limit, [], pattern_words(quota), True)).numbers.append(at)
        else:
            where = f" in {limit.span.in_words}" if limit.span else ""
            rows[at] = QuotaRow(limit, [at], allowed(limit) + where)
    return list(rows.values())

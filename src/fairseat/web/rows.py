"""Between the page's rows of menus and the library's quotas."""

from __future__ import annotations

from collections.abc import Sequence

from fairseat.model.candidates import Candidates
from fairseat.model.errors import InputError
from fairseat.quotas.limits import Limit
from fairseat.quotas.notions import NOTIONS, Notion
from fairseat.quotas.quoting import number_text, protected
from fairseat.quotas.syntax import Percent, Quota, group_text, parse_group, parse_quota
from fairseat.web.menus import WITH_PERCENT, in_page_words
from fairseat.web.settings import QuotaRow, RowCriterion


def quota_of(row: QuotaRow, origin: str) -> Quota | Notion | None:
    """The row's quota; None while it has no number."""
    if row.kind == "text":
        return parse_quota(row.text, origin)
    if row.kind in NOTIONS and row.traits:
        attribute, number = row.traits[0].attribute, row.number.strip().replace(",", ".")
        if row.kind in WITH_PERCENT:
            return Notion(attribute, row.kind, tolerance=_percent(number), origin=origin)
        return Notion(attribute, row.kind, exponent=number or None, origin=origin)
    group = "&".join(map(_trait_text, row.traits)) or row.text
    if row.kind == "about":
        share = Quota(group, _percent(row.number), origin=origin).min
        return None if share is None else parse_quota(f"{group}:{share}", origin)
    low, high = (_percent(b) if row.kind == "percent" else b.strip() for b in (row.min, row.max))
    return Quota(group, low, high, origin=origin) if low or high else None


def _trait_text(trait: RowCriterion) -> str:
    if trait.value is None:
        return f"{protected(trait.attribute)}=*"
    return group_text(trait.attribute, trait.value)


def _percent(typed: str) -> str:
    number = typed.strip().removesuffix("%").strip()
    return number and f"{number}%"


def row_of(quota: Quota | Notion | str, candidates: Candidates | None = None) -> QuotaRow:
    """The row that shows a quota from a file."""
    if isinstance(quota, str):
        quota = parse_quota(quota)
    if isinstance(quota, Notion):
        return _notion_row(quota, candidates)
    row = _group_row(str(quota.group), candidates)
    bounds = [bound for bound in (quota.min, quota.max) if bound is not None]
    row.min, row.max = ("" if bound is None else str(bound) for bound in (quota.min, quota.max))
    if bounds and all(isinstance(bound, Percent) for bound in bounds):
        row.kind, row.min, row.max = "percent", row.min.rstrip("%"), row.max.rstrip("%")
        if ".." not in quota.seats_text:
            row.kind, row.number, row.min, row.max = "about", row.min, "", ""
    return row


def _notion_row(notion: Notion, candidates: Candidates | None) -> QuotaRow:
    traits = [_spelled(notion.attribute, None, candidates)]
    if any(value is not None for value, _ in notion.tolerances) or (
        notion.name == "flexible" and notion.exponent is not None
    ):
        return QuotaRow(kind="text", text=str(notion))
    number = notion.tolerances[0][1] * 100 if notion.tolerances else notion.exponent
    return QuotaRow(
        traits=traits, kind=notion.name, number="" if number is None else number_text(number)
    )


def _group_row(group: str, candidates: Candidates | None) -> QuotaRow:
    clauses = parse_group(group)
    if any(len(clause) > 1 for clause in clauses):
        return QuotaRow(text=group)
    return QuotaRow(
        traits=[_spelled(trait.attribute, trait.value, candidates) for (trait,) in clauses]
    )


def _spelled(name: str, value: str | None, candidates: Candidates | None) -> RowCriterion:
    """The trait as the candidates spell it, so that the menus find it."""
    attribute = candidates.attribute(name) if candidates else None
    if attribute is None:
        return RowCriterion(attribute=name, value=value)
    return RowCriterion(attribute=attribute.name, value=value and (attribute.find(value) or value))


def rows_in_seats(limits: Sequence[Limit]) -> list[QuotaRow]:
    """One row for each limit: how a row on several groups is changed for one of them."""
    rows = [_group_row(limit.group, None) for limit in limits]
    for row, limit in zip(rows, limits, strict=True):
        row.max = str(limit.max) if limit.has_max else ""
        row.min = str(limit.min) if limit.min or not limit.has_max else ""
    return rows


def fault(error: InputError, origin: str) -> str:
    """The error as it stands in its own row, where the place goes without saying."""
    text = in_page_words(error.message).removeprefix(f"{origin}: ")
    return text[:1].upper() + text[1:]

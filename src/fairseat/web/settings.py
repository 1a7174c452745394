"""What the organiser has entered on the page, kept as it was typed."""

from __future__ import annotations

from typing import Literal

from pydantic import BaseModel

Role = Literal["ballots", "candidates", "quotas"]
ReadingOption = Literal[
    "kind",
    "columns",
    "weight_column",
    "sheet",
    "encoding",
    "number_namesakes",
    "approve_top",
    "approve_from",
    "candidates",
]


class RowCriterion(BaseModel):
    """A value of an attribute; None stands for each value in turn."""

    attribute: str
    value: str | None


class QuotaRow(BaseModel):
    """One quota on those who have all `traits`, or on the group in `text` if there are none.

    `kind` is "seats" or "percent" with `min` and `max`, "about" or a notion with `number`, or
    "text" where `text` is a whole quota from a file that the menus cannot express.
    """

    traits: list[RowCriterion] = []
    text: str = ""
    kind: str = "seats"
    min: str = ""
    max: str = ""
    number: str = ""


class TypedAttribute(BaseModel):
    """A column of the editable table, by candidate id."""

    name: str
    values: dict[str, str]


class Settings(BaseModel):
    reading: dict[ReadingOption, bool | str | list[str]] = {}
    attributes: list[TypedAttribute] = []
    seats: str = ""
    rule: str = ""
    quotas: list[QuotaRow] = []
    population: dict[str, dict[str, str]] = {}
    sitting: list[str] = []
    tie_break: Literal["order", "lot"] = "order"
    seed: str = ""
    time_limit: Literal[60, 600] | None = 60

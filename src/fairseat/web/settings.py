"""What the organiser has entered on the page, kept as it was typed."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from pydantic import BaseModel, Field, create_model

from fairseat.model.declarations import options_of
from fairseat.model.options import CountOptions
from fairseat.model.read_options import ReadOptions

Role = Literal["ballots", "candidates", "quotas", "weights"]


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


def _one_of(values: Iterable[Any]) -> Any:
    return Literal[tuple(values)]


def _count_controls() -> Any:
    """A model with a field for each control of `CountOptions`: a menu's value, or text."""
    fields: dict[str, Any] = {
        name: (_one_of(control.choices), next(iter(control.choices)))
        if control.choices
        else (str, "")
        for name, declared in options_of(CountOptions).items()
        if (control := declared.control)
    }
    return create_model("CountControls", **fields)


if TYPE_CHECKING:
    _CountControls: TypeAlias = BaseModel
    _ReadingOption: TypeAlias = str
else:
    # A question about names is answered with the list of candidates.
    _CountControls, _ReadingOption = (
        _count_controls(),
        _one_of([*options_of(ReadOptions), "candidates"]),
    )


class Settings(_CountControls):
    reading: dict[_ReadingOption, bool | str | list[str]] = Field(default_factory=dict)
    attributes: list[TypedAttribute] = Field(default_factory=list)
    seats: str = ""
    rule: str = ""
    quotas: list[QuotaRow] = Field(default_factory=list)
    population: dict[str, dict[str, str]] = Field(default_factory=dict)
    sitting: list[str] = Field(default_factory=list)

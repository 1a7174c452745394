"""The rules, options and fairness notions as the page offers and names them."""

from __future__ import annotations

from typing import Any

from fairseat.methods.guide import GUIDE
from fairseat.methods.rounds import RoundsRule
from fairseat.methods.table import rules_for
from fairseat.model.declarations import options_of
from fairseat.model.election import AnyElection
from fairseat.model.messages import Mention, as_flag, worded
from fairseat.model.options import Request
from fairseat.model.text import quoted
from fairseat.quotas.notions import NOTIONS
from fairseat.rules.base import kind_for_rules

_USUAL_RULES = 3

_NEAR = "give or take this percentage of the seats"
# The title, what each group gets, the label of the number that it needs, and a usual one.
_NOTIONS = {
    "proportional": ("As the voters", "its share of the voters, rounded down or up", None, ""),
    "lower-quota": (
        "At least as the voters",
        "at least its share of the voters, rounded down",
        None,
        "",
    ),
    "parity": ("Near the voters", f"its share of the voters, {_NEAR}", "Within %", "5"),
    "proportional-candidates": (
        "As the candidates",
        "its share of the candidates, rounded down or up",
        None,
        "",
    ),
    "diversity": ("Near the candidates", f"its share of the candidates, {_NEAR}", "Within %", "10"),
    "relax": ("Between the two", NOTIONS["relax"], None, ""),
    "penrose": ("Favour small groups", NOTIONS["penrose"], None, ""),
    "degressive": ("Favour small groups, by degree", NOTIONS["degressive"], "Power", "0.7"),
    "flexible": ("The milder minimum", NOTIONS["flexible"], None, ""),
}
WITH_PERCENT = ("parity", "diversity")
OF_VOTERS = NOTIONS.keys() - {"proportional-candidates", "diversity"}


def rule_menu(election: AnyElection) -> list[dict[str, Any]]:
    """The rules that suit these ballots, the usual ones first, with the guide's advice on each."""
    kind = kind_for_rules(election)
    advice = {each.rule: each._asdict() for each in GUIDE if each.only_for in (None, kind)}
    return [
        {
            "name": rule.name,
            "title": rule.title,
            "text": _sentence(rule.description),
            "usual": at < _USUAL_RULES,
            "in_rounds": isinstance(rule, RoundsRule),
            "advice": advice.get(rule.name),
        }
        for at, rule in enumerate(rules_for(election))
    ]


def _sentence(clause: str) -> str:
    return clause[:1].upper() + clause[1:] + "." * (not clause.endswith("."))


def controls(group: type) -> list[dict[str, Any]]:
    """The fields with which the page asks for a group's options."""
    return [
        {
            "name": name,
            "label": declared.label,
            "hint": control.hint,
            "choices": control.choices and list(control.choices.items()),
            "only_with": control.only_with,
            "is_list": declared.types == (tuple[str, ...],),
            "is_number": declared.types == (int,),
        }
        for name, declared in options_of(group).items()
        if (control := declared.control)
    ]


def notions() -> list[dict[str, Any]]:
    return [
        {
            "name": name,
            "title": title,
            "text": f"Each group gets {gets}.",
            "asks": asks,
            "usual": usual,
            "of_voters": name in OF_VOTERS,
        }
        for name, (title, gets, asks, usual) in _NOTIONS.items()
    ]


def in_page_words(message: str) -> str:
    """A message of the library, with the page's names for its options."""
    return worded(message, _as_control)


def _as_control(mention: Mention) -> str:
    declared = options_of(Request).get(mention.option)
    if declared is None or declared.label is None:
        return as_flag(mention)
    label = f"“{declared.label}”" if declared.control else declared.label
    return label if mention.value is None else f"{label} {quoted(mention.value)}"

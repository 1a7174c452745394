"""The rules by name, and the method that counts each."""

from __future__ import annotations

from typing import Any

from fairseat.methods.count import Count
from fairseat.methods.evidence import Evidence
from fairseat.methods.optimise import optimise
from fairseat.methods.phragmen import Phragmen
from fairseat.methods.rounds import RoundsRule, count_in_rounds
from fairseat.model.election import AnyElection
from fairseat.model.errors import InputError
from fairseat.model.messages import option
from fairseat.model.text import did_you_mean, fold, quoted
from fairseat.rules.base import AnyRule, kind_for_rules
from fairseat.rules.function import FunctionRule
from fairseat.rules.scoring import SCORING_RULES, Rule
from fairseat.runtime.clock import Listener

RULES: dict[str, AnyRule] = {rule.name: rule for rule in [*SCORING_RULES, Phragmen()]}
DEFAULT_RULE = "sum"


def descriptions() -> dict[str, str]:
    return {name: f"{rule.title}: {rule.description}" for name, rule in RULES.items()}


def rules_for(election: AnyElection) -> list[AnyRule]:
    """The rules to offer for these ballots, the usual ones first."""
    return [rule for rule in RULES.values() if rule.is_offered_for(kind_for_rules(election))]


def find_rule(election: AnyElection, given: Any, points: Any = None, owa: Any = None) -> AnyRule:
    """The rule for a name, an object, a function, or points and an OWA; by default `sum`."""
    if points is not None or owa is not None:
        if given is not None:
            own = option("points") + " and " + option("owa") + " make a rule of your own."
            raise InputError(own + " Leave out " + option("rule") + ".")
        given = Rule("own" if points is None else points, "sum" if owa is None else owa)
    rule = _default_rule(election) if given is None else _as_rule(given)
    rule.require_ballots(election)
    return rule


def _default_rule(election: AnyElection) -> AnyRule:
    offered = rules_for(election)
    if RULES[DEFAULT_RULE] in offered:
        return RULES[DEFAULT_RULE]
    raise InputError(
        "Rankings have no default rule, because the rules differ too much. Choose one with "
        + option("rule")
        + "".join([":", *(f"\n  {r.name:9} {r.title}: {r.description}" for r in offered)])
    )


def _as_rule(given: Any) -> AnyRule:
    if isinstance(given, str) and fold(given) in RULES:
        return RULES[fold(given)]
    if isinstance(given, AnyRule):
        return given
    if callable(given):
        return FunctionRule(given)
    hint = did_you_mean(given, RULES)
    raise InputError(f"{quoted(given)} is not a rule.{hint} The rules are {', '.join(RULES)}.")


def run_method(count: Count, progress: Listener | None = None) -> Evidence:
    method = count_in_rounds if isinstance(count.rule, RoundsRule) else optimise
    return method(count, progress)

"""What `--json` prints. These keys are promised: add to them, and never change one."""

from __future__ import annotations

import json
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

from fairseat.counting.result import Result, Status
from fairseat.explanations.findings import (
    Alternative,
    AttributeCost,
    Depth,
    Explanation,
    Outlook,
    QuotaCost,
    Verdict,
)
from fairseat.model.candidates import Id
from fairseat.model.errors import Bounds, InfeasibleQuotas
from fairseat.model.numbers import Number
from fairseat.quotas.resolve import ResolvedQuotas
from fairseat.solvers.table import solver_named

FORMAT = 1

Json: TypeAlias = dict[str, Any]


def json_text(content: Json) -> str:
    """Plain ASCII, which every encoding can carry and no terminal obeys."""
    return json.dumps(content, indent=2, allow_nan=False) + "\n"


def json_object(result: Result, explanation: Explanation | None) -> Json:
    """The object of `elect --json`."""
    count = result.count
    content = {
        "format": FORMAT,
        "status": str(result.status),
        "complete": result.complete,
        "stopped": str(result.stopped),
        "rule": result.rule,
        "seats": result.seats,
        "solver": result.solver,
        "reason": result.reason,
        "guarantee": result.guarantee,
        "committee": id_texts(result.committee),
        "names": [count.candidates.label(position) for position in result.positions],
        "sitting": sitting_ids(count.resolved),
        "score": json_number(result.score),
        "score_exact": exact_text(result.score),
        "bound": json_number(result.bound),
        "gap": result.gap,
        "tied": explanation.tied if explanation and result.tied is None else result.tied,
        "tie_break": str(count.options.tie_break),
        "tie_break_applied": tie_break_applied(result),
        "seed": result.seed,
        "candidates": len(count.candidates),
        "ballots": json_number(count.election.voters),
        "quotas": quota_objects(count.resolved, [quota.seats for quota in result.quotas]),
        "unconstrained": _unconstrained(result, explanation),
        "notes": list(result.notes),
    }
    return content if explanation is None else content | _explained(explanation)


def tie_break_applied(result: Result) -> bool:
    """Whether the committee is known to come first among the optima, in the tie-break's order."""
    is_proved = result.status is Status.OPTIMAL and result.complete
    if not is_proved or result.count.order is None:
        return False
    return solver_named(result.solver).is_exact(result.count.problem)


def quota_objects(resolved: ResolvedQuotas, seats: Iterable[int]) -> list[Json]:
    return [
        _bounds(limit.bounds) | {"seats": held} | ({"basis": limit.basis} if limit.basis else {})
        for limit, held in zip(resolved.limits, seats, strict=True)
    ]


def sitting_ids(resolved: ResolvedQuotas) -> list[str]:
    return [str(resolved.everybody[position]) for position in resolved.sitting_at.tolist()]


def _unconstrained(result: Result, explanation: Explanation | None) -> Json:
    best = explanation.unconstrained if explanation else None
    if best is not None:
        committee, score, status, bound = best.committee, best.score, best.status, best.bound
    elif result.quotas:
        # The elected committee is then the best that is known, with or without quotas.
        committee, score, status, bound = result.committee, result.score, Status.FEASIBLE, None
    else:
        committee, score, status, bound = (
            result.committee,
            result.score,
            result.status,
            result.bound,
        )
    return {
        "committee": id_texts(committee),
        "score": json_number(score),
        "score_exact": exact_text(score),
        "status": str(status),
        "bound": json_number(bound),
    }


def _explained(why: Explanation) -> Json:
    content: Json = {
        "price_of_fairness": {
            "score": json_number(why.price_of_fairness),
            "share": why.price_share,
            "entered": id_texts(why.entered),
            "left": id_texts(why.left),
            "sentence": why.price_sentence,
        }
    }
    if why.depth is not Depth.UNCONSTRAINED:
        content["ties"] = {
            "committees": [id_texts(committee) for committee in why.optimal_committees],
            "all_listed": why.all_optima_listed,
            "in_every": id_texts(why.in_every_optimum),
            "in_some": id_texts(why.in_some_optimum),
            "sentence": why.tie_sentence,
        }
    if why.depth is Depth.FULL:
        content["quota_costs"] = [{"group": cost.group} | _cost(cost) for cost in why.quotas]
        content["attribute_costs"] = [{"attribute": c.attribute} | _cost(c) for c in why.attributes]
        content["verdicts"] = [_verdict(verdict) for verdict in why.verdicts]
    return content


def _cost(dropped: QuotaCost | AttributeCost) -> Json:
    without = _alternative(dropped.without)
    return {"cost": json_number(dropped.cost), "without": without, "sentence": dropped.sentence}


def _verdict(verdict: Verdict) -> Json:
    return {
        "candidate": str(verdict.candidate),
        "elected": verdict.elected,
        "forced": verdict.forced,
        "forced_by": [_bounds(bounds) for bounds in verdict.forced_by],
        "cost": json_number(verdict.cost),
        "cost_at_most": json_number(verdict.cost_at_most),
        "opposite": _alternative(verdict.opposite),
        "votes_needed": json_number(verdict.votes_needed),
        "sentence": verdict.sentence,
    }


def _alternative(other: Alternative | None) -> Json | None:
    if other is None:
        return None
    changes = {"joining": id_texts(other.joining), "leaving": id_texts(other.leaving)}
    return {"score": json_number(other.score), **changes}


def outlook_object(outlook: Outlook) -> Json:
    """The object of `check --json`."""
    return {
        "format": FORMAT,
        "status": "feasible",
        "complete": outlook.complete,
        "seats": outlook.seats,
        "sitting": sitting_ids(outlook.resolved),
        "certain": id_texts(outlook.certain),
        "impossible": id_texts(outlook.impossible),
        "unknown": id_texts(outlook.unknown),
        "quotas": [
            vars(quota) | {"follows_from": [_bounds(bounds) for bounds in quota.follows_from]}
            for quota in outlook.quotas
        ],
        "notes": list(outlook.notes),
    }


def infeasible_object(error: InfeasibleQuotas) -> Json:
    return {
        "format": FORMAT,
        "status": "infeasible",
        "conflict": [_bounds(bounds) for bounds in error.conflict],
        "repair": [_bounds(bounds) for bounds in error.repair],
        "reasons": error.reasons,
    }


def _bounds(bounds: Bounds) -> Json:
    return {"group": bounds.group, "min": bounds.min, "max": bounds.max}


def id_texts(ids: Iterable[Id] | None) -> list[str] | None:
    return None if ids is None else [str(candidate) for candidate in ids]


def json_number(number: Number | None) -> int | float | None:
    if number is None:
        return None
    return int(number) if number.denominator == 1 else float(number)


def exact_text(number: Number) -> str:
    """A whole number or a fraction. `str` would refuse one of several thousand digits."""
    numerator, denominator = (Decimal(part) for part in Fraction(number).as_integer_ratio())
    return f"{numerator:f}" if denominator == 1 else f"{numerator:f}/{denominator:f}"

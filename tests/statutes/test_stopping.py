"""`tie_break="stop"` and the lot drawn by hand, against every order of the candidates."""

import itertools
import random
from collections import Counter

import pytest

import fairseat as fs
from tests.statutes.test_enforcing import WAYS, procedures


def ending(elect, *arguments, **options):
    try:
        return elect(*arguments, **options)
    except (fs.InfeasibleQuotas, fs.UnsettledTie) as error:
        return error


def outcome(elect, **options):
    try:
        result = elect(**options)
    except fs.InfeasibleQuotas:
        return None
    named = result.order if result.places else result.committee
    return str([named, sorted((result.terms or {}).items()), result.bench, result.substitutes])


def settled_by_lots(elect, draw):
    """Draw whom each stop names, until the count finishes."""
    drawn = []
    while True:
        try:
            return outcome(elect, tie_break="stop", drawn=drawn), drawn
        except fs.UnsettledTie as tie:
            drawn += draw.sample(tie.among, max(1, len(tie.among)))


@pytest.mark.parametrize("way", WAYS)
def test_it_stops_if_and_only_if_the_order_matters(way):
    seen = Counter()
    for seed, procedure in procedures(way, 300, most_candidates=4):
        case, draw = procedure.case, random.Random(seed)
        labels = sorted(draw.choices("12", k=case.seats)) if seed % 2 else None

        def fates(winners, labels=labels):
            return (
                None
                if winners is None
                else frozenset(zip(winners, labels or "-" * 9, strict=False))
            )

        every = {
            fates(procedure.winners(list(o))) for o in itertools.permutations(range(case.size))
        }
        result = ending(procedure.elect, tie_break="stop", terms=labels)
        if isinstance(result, fs.InfeasibleQuotas):
            assert every == {None}, seed
        elif isinstance(result, fs.UnsettledTie):
            seen["stopped"] += 1
            assert (len(every) > 1, result.is_proved) == (True, True), seed
            assert all(set(result.certain) <= {c for c, _ in each or ()} for each in every), seed
        else:
            seen["harmless" if result.tied else "no tie"] += 1
            assert every == {fates(result.order)}, seed
            assert result.terms == (labels and dict(fates(result.order)))
    assert len(seen) == 3


MORE = [{"bench": 2}, {"substitutes": 2}, {"nobody": 0}, {"terms": True}, {"is_list": True}]


@pytest.mark.parametrize("way", WAYS)
def test_once_it_finishes_the_order_of_those_not_drawn_changes_nothing(way):
    lots = 0
    for seed, procedure in procedures(way, 150, most_candidates=5):
        case, draw, more = procedure.case, random.Random(seed), MORE[seed % 5].copy()
        more |= {"terms": range(case.seats)} if "terms" in more else {}
        is_list = more.pop("is_list", False) and way == "ahead"
        is_list &= case.rule not in ("equal-shares", "greedy-monroe")

        def elect(procedure=procedure, more=more, is_list=is_list, case=case, **options):
            if is_list:
                quotas = [fs.Quota(g, low, high) for g, low, high in case.groups]
                return fs.rank(case.election(), case.seats, case.rule, quotas, **options)
            return procedure.elect(**more, **options)

        found, drawn = settled_by_lots(elect, draw)
        others = [c for c in range(case.size) if c not in drawn]
        for _ in range(3):
            order = drawn + draw.sample(others, len(others))
            assert outcome(elect, drawn=order) == found, seed
        lots += bool(drawn)
    assert lots

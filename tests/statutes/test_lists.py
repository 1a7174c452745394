"""Ordered lists against a search over all lists."""

import csv
import itertools
import math
import random
from dataclasses import dataclass, replace
from fractions import Fraction

import pytest

import fairseat as fs
from tests.methods import slow
from tests.oracle import random_case
from tests.seeds import number_of_seeds

SEEDS = number_of_seeds(60)
KINDS = dict.fromkeys(["stv", "meek", "schulze", "condorcet-irv"], "ranking")
KINDS |= {"star": "scores", "phragmen": "approval"}
ROUNDINGS = {"down": math.floor, "up": math.ceil, "nearest": lambda x: math.floor(x + 0.5)}


@dataclass
class Terms:
    """`limits` has the members, the first and last place, and the fewest and most of them."""

    attributes: dict
    quotas: list
    limits: list

    def missed_by(self, order):
        held = (len(group & set(order[a - 1 : b])) for group, a, b, _, _ in self.limits)
        return [max(low - n, n - high, 0) for n, (*_, low, high) in zip(held, self.limits)]  # noqa: B905


def random_terms(draw, size, seats):
    """Quotas of every pattern on three attributes that overlap, and what they mean."""
    terms = Terms({name: [draw.choice("xy") for _ in range(size)] for name in "abc"}, [], [])
    for _ in range(draw.randint(1, 3)):
        name, n = draw.choice("abc"), draw.randint(1, min(3, seats))
        first, value = draw.randint(1, seats - n + 1), draw.choice([*terms.attributes[name], "*"])
        places, spans = draw.choice(
            [
                ("", [(1, seats)]),
                (f"@{first}-{first + n - 1}", [(first, first + n - 1)]),
                (f"@top{n}+", [(1, last) for last in range(n, seats + 1)]),
                (f"@each{n + 1}", [(at, at + n) for at in range(1, seats + 1, n + 1)]),
                (f"@any{n}", [(at, at + n - 1) for at in range(1, seats - n + 2)]),
            ]
        )
        share, rounding = draw.choice([30, 50, 70]), draw.choice(list(ROUNDINGS))
        is_share, is_minimum = draw.random() < 0.5, draw.random() < 0.5
        bound = f"{share}%{rounding}" if is_share else "1"
        terms.quotas.append(
            f"{name}={value}:{f'{bound}..' if is_minimum else f'..{bound}'}{places}"
        )
        for (a, b), each in itertools.product(spans, set(terms.attributes[name])):
            if value in (each, "*"):
                group = {c for c in range(size) if terms.attributes[name][c] == each}
                n = ROUNDINGS[rounding](Fraction(share * (b - a + 1), 100)) if is_share else 1
                bounds = (n * (b <= seats), math.inf) if is_minimum else (0, n)
                terms.limits.append((group, a, b, *bounds))
    return terms


def example(rule, seed):
    cases = (random_case(seed * 999 + again, ["sum"], 6, 9, 0) for again in itertools.count())
    case = next(c for c in cases if c.kind == KINDS.get(rule, c.kind) and c.size >= 4)
    draw = random.Random(seed)
    case.rule, case.seats = rule, draw.randint(2, min(5, case.size))
    terms = random_terms(draw, case.size, case.seats)
    election = case.election()
    election = replace(
        election, candidates=election.candidates.of(range(case.size), terms.attributes)
    )
    every = itertools.permutations(range(case.size), case.seats)
    return case, terms, election, {order: terms.missed_by(order) for order in every}


def next_place(case, top, allowed):
    """Whom the rule prefers among those `allowed`, from the definitions."""
    everybody = list(range(case.size))
    if case.rule in ("stv", "ers97", "meek"):
        barred = set(everybody) - {*top, *allowed}
        groups = [(set(top), len(top), len(top)), (barred, 0, 0)]
        won = slow.COUNTS[case.rule](replace(case, seats=len(top) + 1, groups=groups), everybody)
        return next(c for c in won.elected if c not in top)
    if case.rule in ("schulze", "condorcet-irv", "star"):
        order = slow.COUNTS[case.rule](replace(case, seats=case.size), everybody).elected
        return next(c for c in order if c in allowed)
    if case.rule != "phragmen":
        return max(allowed, key=lambda c: case.score([*top, c]))
    voters, loads = slow.weighted(case), [0] * len(case.ballots)

    def load(c):
        own = [(w, was) for (ballot, w), was in zip(voters, loads, strict=True) if c in ballot]
        weight = sum(w for w, _ in own)
        return (1 + sum(w * was for w, was in own)) / Fraction(weight) if weight else math.inf

    for member in top:
        new = load(member)
        loads = [
            new if member in b and w else was for (b, w), was in zip(voters, loads, strict=True)
        ]
    return min(allowed, key=load)


def best_list(case, lists):
    top = ()
    for place in range(case.seats):
        allowed = sorted({order[place] for order in lists if order[:place] == top})
        top += (next_place(case, top, allowed),)
    return top


@pytest.mark.parametrize("rule", ["sum", "pav", "cc", "sntv", *KINDS])
def test_a_list_equals_a_search_over_all_lists(rule):
    made = 0
    for seed in range(SEEDS):
        case, terms, election, missed = example(rule, seed)
        if rule == "phragmen" and 0 in case.weights:
            continue
        if not (lists := [order for order in missed if not any(missed[order])]):
            with pytest.raises(fs.InfeasibleQuotas):
                fs.rank(election, case.seats, rule, terms.quotas)
            continue
        result = fs.rank(election, case.seats, rule, terms.quotas)
        assert result.order == best_list(case, lists), seed
        assert tuple(place.without_quotas for place in result.places) == best_list(case, missed)
        assert not result.broken
        assert len(fs.explain(result).verdicts) == case.size
        made += 1
    assert made > SEEDS // 4


def test_check_reasons_and_repairs_agree_with_all_lists():
    clashes = 0
    for seed in range(3 * SEEDS):
        case, terms, election, missed = example("sum", seed)
        if lists := [order for order in missed if not any(missed[order])]:
            outlook = fs.check(election, case.seats, terms.quotas, ordered=True)
            assert set(outlook.certain) == set.intersection(*map(set, lists)), seed
            assert set(outlook.impossible) == set(range(case.size)).difference(*lists), seed
            for top, each in enumerate(
                (result := fs.rank(election, case.seats, "sum", terms.quotas)).rounds
            ):
                for refused, quotas in each.passed_over.items():
                    forced = [
                        fs.Quota({c}, 1, places=at + 1)
                        for at, c in enumerate([*result.order[:top], refused])
                    ]
                    with pytest.raises(fs.InfeasibleQuotas):
                        fs.check(election, case.seats, [*quotas, *forced])
            continue
        clashes += 1
        with pytest.raises(fs.InfeasibleQuotas) as raised:
            fs.check(election, case.seats, terms.quotas, ordered=True)
        with pytest.raises(fs.InfeasibleQuotas):
            fs.check(election, case.seats, raised.value.conflict, ordered=True)
        relaxed = fs.rank(election, case.seats, "sum", terms.quotas, if_impossible="relax")
        assert list(relaxed.repair) == raised.value.repair
        assert sum(missed[relaxed.order]) == min(map(sum, missed.values())), seed
    assert clashes > SEEDS // 3


def test_monthey_alternates_where_placing_without_look_ahead_gets_stuck(data):
    folder = data / "valais" / "monthey"
    election = fs.read(folder / "ballots.csv", folder / "candidates.csv")
    quotas = fs.read_quotas(folder / "quotas.csv")
    with open(folder / "candidates.csv", encoding="utf-8") as file:
        people = {row["name"]: row for row in csv.DictReader(file)}
    with open(folder / "quotas.csv", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))

    def held(order, row):
        return sum(people[name][row["attribute"]] == row["value"] for name in order)

    def may_follow(top, name):
        alternates = not top or people[top[-1]]["gender"] != people[name]["gender"]
        is_within = all(held([*top, name], row) <= int(row["max"] or 17) for row in rows)
        return name not in top and alternates and is_within

    naive = []
    while name := next((r["id"] for r in election.totals() if may_follow(naive, r["id"])), None):
        naive.append(name)
    assert len(naive) < 17

    order = fs.rank(election, 17, quotas=[*quotas, "gender=*:..1@any2"]).order
    assert all(may_follow(order[:place], order[place]) for place in range(17))
    assert all(held(order, row) >= int(row["min"]) for row in rows)


TRIO = fs.Election.from_approvals(
    [["A", "B"], ["A", "B", "C"], ["A", "D"]], attributes={"sex": list("MMFF")}
)


@pytest.mark.parametrize(
    ("call", "said"),
    [
        (lambda: fs.rank(TRIO, 2, "equal-shares"), "cannot fill a list"),
        (lambda: fs.rank(TRIO, 2, "bloc"), "cannot fill a list"),
        (lambda: fs.rank(TRIO, 2, "monroe"), "cannot fill a list"),
        (lambda: fs.rank(TRIO, 2, substitutes=1), "whoever is next"),
        (lambda: fs.elect(TRIO, 2, quotas="sex=F:1..@1-2"), "a committee has no places"),
        (lambda: fs.rank(TRIO, 2, quotas="sex=F:1..@1-3"), "only 2 places"),
        (lambda: fs.rank(TRIO, 2, quotas="sex=F:1..@top2"), r"@1-2 .* or @top2\+"),
        (lambda: fs.rank(TRIO, 2, quotas="sex=F:1..@2-1"), "end before they begin"),
        (lambda: fs.rank(TRIO, 2, quotas="sex=F:1..@each0"), "names no places"),
    ],
)
def test_what_makes_no_list_is_refused(call, said):
    with pytest.raises(fs.InputError, match=said):
        call()


def test_a_share_of_every_top_offers_rounding_down():
    with pytest.raises(fs.InfeasibleQuotas, match=r"In place 1(.|\n)*sex=\*:40%down..@top"):
        fs.rank(TRIO, 4, quotas="sex=*:40%..@top")
    assert fs.rank(TRIO, 4, quotas="sex=*:40%down..@top").order == ("A", "B", "C", "D")


def test_sitting_members_count_in_the_whole_list_but_hold_no_place():
    result = fs.rank(TRIO, 2, quotas=["sex=M:..2", "sex=M:1..@2"], sitting=["A"])
    assert (result.order, [quota.seats for quota in result.quotas]) == (("C", "B"), [2, 1])


def test_a_list_with_vacant_places_keeps_the_maximums_that_its_end_cuts():
    result = fs.rank(TRIO, 6, quotas="sex=*:1@any2", if_impossible="relax")
    assert (result.order, result.vacant, result.repair) == (("A", "C", "B", "D"), 2, ())

"""Under `meek`, equal ranks count as all their orders in equal parts."""

import itertools
import math
import random
from dataclasses import replace
from fractions import Fraction

import pytest

import fairseat as fs
from fairseat.audit.logs import LogKind, faults
from fairseat.methods import equal_ranks
from fairseat.present.json_objects import json_object
from tests.cli.running import fairseat
from tests.methods import slow
from tests.methods.test_properties import SEEDS
from tests.oracle import Case


def tied_case(seed):
    """Many ties of up to four. The weights are uneven, so that rounding decides nothing."""
    draw, ballots = random.Random(seed), []
    size = draw.randint(4, 6)
    for _ in range(draw.randint(4, 7)):
        names, ballot = draw.sample(range(size), draw.randint(2, size)), []
        while names:
            ballot.append(set(names[: draw.choice([1, 2, 2, 3, 4])]))
            names = names[len(ballot[-1]) :]
        ballots.append(ballot)
    ballots += [[{c}] for c in range(size)]
    unit = draw.choice([1, Fraction(1, 7), 10**9])
    weights = [unit * draw.randint(1000, 9999) * len(ballot) for ballot in ballots]
    groups = [(set(draw.sample(range(size - 1), 2)), 1, 1)] if seed % 2 else []
    return Case("ranking", size, draw.randint(2, size - 2), ballots, weights, "meek", groups)


def in_all_orders(case):
    """The same election with no equal ranks."""
    ballots, weights = [], []
    for ballot, weight in slow.weighted(case):
        orders = list(itertools.product(*map(itertools.permutations, ballot)))
        ballots += [[{c} for tie in order for c in tie] for order in orders]
        weights += [weight / len(orders)] * len(orders)
    return replace(case, ballots=ballots, weights=weights)


def test_what_one_of_two_equals_does_not_keep_goes_to_the_other(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "b.abif").write_text("40:A>B>C\n28:A=B>C\n32:C\n")
    fairseat("elect", "b.abif", "--seats", 2, "--rule", "meek", "--output", "r.json")
    assert fairseat("verify", "r.json").status == 0
    result = fs.elect(fs.read("b.abif"), 2, "meek")
    assert result.order == ("A", "B")
    assert result.rounds[-1].totals["C"] == 32


def test_it_equals_a_count_of_every_order_with_quotas_and_withdrawals():
    for seed in range(SEEDS // 3):
        case = tied_case(seed)
        strict, gone = in_all_orders(case), [case.size - 1] if seed % 3 else []
        if gone:
            rest = [[tie for tie in ballot if tie != set(gone)] for ballot in strict.ballots]
            strict = replace(strict, size=case.size - 1, ballots=rest)
        result, expected = case.elect(withdrawn=gone), slow.meek(strict, range(strict.size))
        assert list(result.order) == expected.elected, seed
        totals = list(result.rounds[-1].totals.values())
        assert totals == pytest.approx(expected.totals[-1], abs=1e-6 * sum(case.weights)), seed
        assert list(faults(json_object(result, None)["rounds"], case.seats, LogKind(False))) == []


def test_a_list_equals_that_from_every_order():
    for seed in range(SEEDS // 8):
        case, top = replace(tied_case(seed), groups=[]), []
        strict = in_all_orders(case)
        while len(top) < case.seats:
            terms = replace(strict, seats=len(top) + 1, groups=[(set(top), len(top), len(top))])
            top += set(slow.meek(terms, range(case.size)).elected) - set(top)
        assert list(fs.rank(case.election(), case.seats, "meek").order) == top, seed


def test_floats_change_no_figure(monkeypatch):
    draw = random.Random(0)
    ballots = [[set(draw.sample(range(24), 16))] for _ in range(3)] + [[c] for c in range(24)]
    weights = [500] * 3 + draw.sample(range(1, 90), 24)
    election = fs.Election.from_rankings(ballots, range(24), weights)
    estimated = fs.elect(election, 14, "meek").rounds
    monkeypatch.setattr(equal_ranks, "_relative_error", lambda _: 1.0)
    assert fs.elect(election, 14, "meek").rounds == estimated


def test_a_tie_of_200_gives_the_shares_of_the_closed_form():
    """If e members each keep k, one of h hopefuls gets ∫ (1 - t)^(h - 1) (1 - k t)^e dt."""
    size, elected = 200, 30
    ballots = [[set(range(size))], *([c] for c in range(elected))]
    election = fs.Election.from_rankings(ballots, range(size), [20_000, *[1000] * elected])
    second = fs.elect(election, 199, "meek").rounds[1]
    assert len(second.surplus_of) == elected
    [keep] = set(second.keep_factors.values())
    hopefuls = size - elected
    share = sum(
        Fraction(math.comb(elected, m) * (-keep) ** m, hopefuls * math.comb(hopefuls + m, m))
        for m in range(elected + 1)
    )
    assert keep < 1
    assert second.totals[size - 1] == pytest.approx(20_000 * share, abs=20_000 * 2e-9)
    unheld = second.non_transferable + second.rounding_loss
    assert sum(second.totals.values()) + unheld == 20_000 + 1000 * elected


def test_it_is_known_whether_ballots_have_equal_ranks():
    strict = fs.Election.from_rankings([["A"], ["B"], ["B", "A"], []])
    tied = fs.Election.from_rankings([["A"], ["C", {"A", "B"}]])
    assert [equal_ranks.has_equal_ranks(each.ballots) for each in (strict, tied)] == [False, True]

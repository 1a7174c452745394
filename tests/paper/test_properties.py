"""The properties of the paper's section 4.4, for committee scoring rules under fixed quotas."""

import itertools
import random
from dataclasses import replace

import pytest

from tests.oracle import Case

RULES = ["sntv", "bloc", "k-borda", "alpha-cc", "beta-cc", "pav"]
SIZE = 6


def rankings(draw, voters):
    return [[{c} for c in draw.sample(range(SIZE), SIZE)] for _ in range(voters)]


def cases(rule, count, disjoint=False):
    """Full strict rankings, under quotas that some committee meets."""
    for seed in range(count):
        draw = random.Random(seed)
        seats, voters = draw.randint(2, 4), draw.randint(1, 4)
        witness, order = set(draw.sample(range(SIZE), seats)), draw.sample(range(SIZE), SIZE)
        overlapping = [set(draw.sample(order, 3)) for _ in range(3)]
        groups = [
            (
                group,
                draw.randint(0, len(group & witness)),
                len(group & witness) + draw.randint(0, 1),
            )
            for group in ([set(order[:3]), set(order[3:5])] if disjoint else overlapping)
        ]
        yield draw, Case("ranking", SIZE, seats, rankings(draw, voters), [1] * voters, rule, groups)


def winners(case):
    """All optimal committees by fairseat's score, the first of which it must elect."""
    if not (allowed := case.committees()):
        return set()
    result = case.elect()
    found = {c for c in allowed if result.count.problem.score.exact(c) >= result.score}
    assert result.committee == min(found)
    return found


@pytest.mark.parametrize("rule", RULES)
def test_consistency(rule):
    agreed = 0
    for draw, first in cases(rule, 20):
        second = replace(first, ballots=rankings(draw, len(first.ballots)))
        if common := winners(first) & winners(second):
            agreed += 1
            both = replace(first, ballots=first.ballots + second.ballots, weights=first.weights * 2)
            assert winners(both) == common
    assert agreed >= 3


@pytest.mark.parametrize("rule", RULES)
def test_homogeneity(rule):
    for _, case in cases(rule, 10):
        tripled = replace(case, ballots=case.ballots * 3, weights=case.weights * 3)
        assert winners(tripled) == winners(case)


@pytest.mark.parametrize("rule", RULES)
def test_a_winner_who_moves_up_on_a_ballot_still_wins(rule):
    for draw, case in cases(rule, 20):
        ballot = list(case.ballots[0])
        place = ballot.index({(member := draw.choice(case.elect().committee))})
        if place:
            ballot[place - 1 : place + 1] = ballot[place], ballot[place - 1]
            moved = replace(case, ballots=[ballot, *case.ballots[1:]])
            assert any(member in committee for committee in winners(moved))


def dominates(case, committee, other):
    """Every voter ranks its best member at least as high, and its second best, and so on."""

    def places(ballot, members):
        return sorted(ballot.index({member}) for member in members)

    return all(
        mine <= theirs
        for ballot in case.ballots
        for mine, theirs in zip(places(ballot, committee), places(ballot, other), strict=True)
    )


@pytest.mark.parametrize("rule", RULES)
def test_fair_weak_unanimity(rule):
    tested = 0
    for _, case in cases(rule, 60):
        allowed = case.committees()
        for committee in allowed:
            if len(allowed) > 1 and all(dominates(case, committee, other) for other in allowed):
                tested += 1
                assert committee in winners(case)
    assert tested >= 5


def grows(case):
    """Fair committee monotonicity: under the same bounds, if one more seat can be filled, each
    winning committee lies within a larger winning one, and each larger one holds a smaller one."""
    small, large = winners(case), winners(replace(case, seats=case.seats + 1))
    nested = [(s, t) for s, t in itertools.product(small, large) if set(s) <= set(t)]
    return not large or ({s for s, _ in nested}, {t for _, t in nested}) == (small, large)


@pytest.mark.parametrize("rule", ["sntv", "k-borda"])
def test_fair_committee_monotonicity_holds_for_disjoint_groups(rule):
    assert all(grows(case) for _, case in cases(rule, 25, disjoint=True))


@pytest.mark.parametrize("rule", ["sntv", "k-borda"])
def test_fair_committee_monotonicity_fails_for_overlapping_groups(rule):
    """The favourite shares a group with each rival, so they win one seat but never one of two."""
    ballots, caps = [[{0}, {1}, {2}]], [({0, 1}, 0, 1), ({0, 2}, 0, 1)]
    case = Case("ranking", 3, 1, ballots, [1], rule, caps)
    assert (winners(case), winners(replace(case, seats=2))) == ({(0,)}, {(1, 2)})
    assert grows(replace(case, groups=[]))
    assert not grows(case)

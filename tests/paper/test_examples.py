"""The examples of the paper's section 4.3. Candidate i is its c_i."""

import random

import pytest

import fairseat as fs
from fairseat.rules.goalbase import Goalbase


@pytest.mark.parametrize("solver", ["auto", "milp", "brute-force"])
def test_example_4_1_one_bound_decides_the_price(solver):
    middle = list(range(5, 51))
    rankings = [[1, 2, *middle, 3, 4], [2, 1, *middle, 4, 3]]
    election = fs.Election.from_rankings(rankings, weights=[100, 100])
    pairs = [fs.Quota(group, 1, 1) for group in ({1, 3}, {2, 3}, {1, 4}, {2, 4})]

    def winners(quotas):
        result = fs.elect(election, 2, "beta-cc", quotas, solver=solver)
        return result.committee, result.score, result.status, result.tied

    assert winners([]) == ((1, 2), 9800, "optimal", False)
    assert winners([*pairs, fs.Quota({3, 4}, 1, 2)]) == ((3, 4), 200, "optimal", False)
    assert winners([*pairs, fs.Quota({3, 4}, 0, 2)]) == ((1, 2), 9800, "optimal", False)


@pytest.mark.parametrize("solver", ["auto", "milp"])
@pytest.mark.parametrize(
    ("quotas", "minima", "score"),
    [
        ([], [], 100),
        (["type:proportional"], [2, 18], 0),
        (["type:penrose"], [5, 15], 0),
        (["type:flexible"], [2, 15], 100),
    ],
)
def test_example_4_2_flexibility_raises_the_score(quotas, minima, score, solver):
    types = {"type": [1] * 10 + [2] * 80 + [None] * 10}
    election = fs.Election.from_rankings([[1], [11]], range(1, 101), [100, 900], types)
    rule = Goalbase({"type=1:3": 100})
    result = fs.elect(election, 20, rule, quotas, solver=solver)
    assert [quota.min for quota in result.quotas] == minima
    assert (result.score, result.status) == (score, "optimal")
    if score:
        named = fs.Quota(range(8, 28), min=20)
        assert fs.elect(election, 20, rule, [*quotas, named], solver=solver).score == 100


@pytest.mark.parametrize("seed", range(15))
def test_example_4_3_a_seat_for_each_group_costs_little(seed):
    draw = random.Random(seed)
    size, seats, voters = 12, 4, 20
    groups = [
        draw.sample(range(size), draw.randint(1, seats)) for _ in range(draw.randint(1, seats))
    ]

    def ranking():
        liked = draw.choice(groups)
        others = draw.sample([c for c in range(size) if c not in liked], size - len(liked))
        top = [*liked, *others[: seats - len(liked)]]
        return draw.sample(top, seats) + others[seats - len(liked) :]

    election = fs.Election.from_rankings([ranking() for _ in range(voters)], range(size))
    witness = {draw.choice(group) for group in groups}
    while len(witness) < seats:
        witness.add(draw.randrange(size))
    held = [len(witness & set(group)) for group in groups]
    quotas = [fs.Quota(g, draw.randint(1, n), n) for g, n in zip(groups, held, strict=True)]
    assert fs.elect(election, seats, "alpha-cc", quotas).score == voters
    assert fs.elect(election, seats, "beta-cc", quotas).score >= (size - seats) * voters
    assert fs.elect(election, seats, "beta-cc").score <= (size - 1) * voters


@pytest.mark.parametrize("solver", ["auto", "milp", "brute-force"])
def test_example_4_4_two_attributes_at_once(solver):
    rankings = [
        [1, 3, 4, 2, 5, 6, 7, 8],
        [2, 4, 3, 1, 5, 6, 7, 8],
        [5, 7, 8, 6, 1, 2, 3, 4],
        [6, 8, 7, 5, 1, 2, 3, 4],
    ]
    attributes = {"gender": list("MMFFMMFF"), "ethnicity": list("CCCCAAAA")}
    election = fs.Election.from_rankings(rankings, range(1, 9), [50] * 4, attributes)
    free = fs.elect(election, 4, "beta-cc", solver=solver)
    assert (free.committee, free.score) == ((1, 2, 5, 6), 1400)

    quotas = ["gender=*:2", "ethnicity=*:2"]
    fair = fs.elect(election, 4, "beta-cc", quotas, solver=solver)
    assert (fair.score, fair.tied) == (1300, True)
    named = fs.Quota({1, 4, 5, 8}, min=4)
    assert fs.elect(election, 4, "beta-cc", [*quotas, named], solver=solver).score == 1300

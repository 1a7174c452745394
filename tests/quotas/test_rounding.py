"""Shares with their rounding stated, and seats by highest averages."""

import random
from fractions import Fraction

import pytest

import fairseat as fs
from fairseat.quotas.apportionment import seats_by_highest_averages
from fairseat.statutes.quotas import parse_quota
from tests.seeds import seeds


def bounds(seats, quota, **population):
    attributes = {"sex": ["F", "M"] * 30}
    outlook = fs.check(
        range(60), seats, quota, attributes=attributes, population=population or None
    )
    return [(q.group, q.min, q.max) for q in outlook.quotas]


@pytest.mark.parametrize(
    ("seats", "text", "low", "high"),
    [
        (12, "40%down..", 4, 12),
        (12, "40%..", 5, 12),
        (12, "40% Nearest..", 5, 12),
        (12, "..60%up", 0, 8),
        (12, "..60%", 0, 7),
        (7, "50%nearest", 4, 4),
        (7, "50%down", 3, 3),
        (7, "50%", 3, 4),
        (9, "100/3%down..100/3%up", 3, 3),
    ],
)
def test_a_share_rounds_as_stated(seats, text, low, high):
    assert bounds(seats, f"sex=F:{text}") == [("sex=F", low, high)]
    assert bounds(seats, str(parse_quota(f"sex=F:{text}"))) == [("sex=F", low, high)]


def test_the_works_council():
    staff = {"F": 871, "M": 3469 - 871}
    assert bounds(23, "sex=F:dhondt", sex=staff) == [("sex=F", 6, 23)]
    assert bounds(23, "sex:dhondt", sex=staff) == [("sex=F", 6, 23), ("sex=M", 17, 23)]
    assert bounds(4, fs.Notion("sex", "sainte-lague", value="f"), sex={"F": 15, "M": 85})[0][1] == 1
    assert bounds(4, "sex=F:dhondt", sex={"F": 15, "M": 85})[0][1] == 0


@pytest.mark.parametrize("step", [1, 2])
def test_highest_averages_equal_a_table_of_all_quotients(step):
    ties = 0
    for seed in seeds(400):
        draw = random.Random(seed)
        sizes = [
            Fraction(draw.randint(0, draw.choice([4, 900]))) for _ in range(draw.randint(0, 5))
        ]
        sizes, seats = [*sizes, Fraction(2)], draw.randint(1, 40)
        table = [[size / (1 + step * n) for n in range(seats + 1)] for size in sizes]
        first_without = sorted((q for row in table for q in row), reverse=True)[seats]
        expected = [sum(q > first_without for q in row) for row in table]
        assert seats_by_highest_averages(sizes, step, seats)[0] == expected
        ties += sum(expected) < seats
    assert ties


def test_a_tie_for_the_last_seat_is_owed_to_nobody_and_noted():
    outlook = fs.check(
        ["A", "B"],
        1,
        "sex:dhondt",
        attributes={"sex": list("FM")},
        population={"sex": {"F": 5, "M": 5}},
    )
    assert [quota.min for quota in outlook.quotas] == [0, 0]
    assert "tie for the last seats" in outlook.notes[-1]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("sex=F:40%dwn..", 'Did you mean "down"'),
        ("sex=F:d'hondt", 'Did you mean "dhondt"'),
        ("sex=F|M:dhondt", "or one of them"),
        ("sex=X:dhondt", "no candidate has"),
    ],
)
def test_mistakes_are_explained(text, said):
    with pytest.raises(fs.InputError, match=said):
        bounds(3, text, sex={"F": 1, "M": 1})

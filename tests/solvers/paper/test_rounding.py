import numpy as np
import pytest

from fairseat.solvers.paper.rounding import in_parts, round_by_swaps, round_in_two_layers

PARTS = np.array([3, 20, 7, 0, 11, 19, 1, 10, 10, 6, 13])
SEAT, SEATS, DRAWS = 20, 5, 2000
GROUPS = [np.array([0, 1, 2, 3, 4]), np.array([5, 6]), np.array([8, 7, 9])]


def in_two_layers(random):
    return round_in_two_layers(PARTS, SEAT, GROUPS, random)


def by_swaps(random):
    return round_by_swaps(PARTS, SEAT, random)


def draws(rounding):
    random = np.random.default_rng(0)
    return np.array([np.bincount(rounding(random), minlength=len(PARTS)) for _ in range(DRAWS)])


@pytest.mark.parametrize("rounding", [in_two_layers, by_swaps])
def test_seats_and_chances_are_kept_and_no_two_candidates_attract(rounding):
    seated, chances = draws(rounding), PARTS / SEAT
    assert set(seated.sum(axis=1)) == {SEATS}
    errors = np.sqrt(chances * (1 - chances) / DRAWS)
    assert np.all(np.abs(seated.mean(axis=0) - chances) <= 4 * errors)
    apart = np.outer(chances, chances)
    excess = seated.T @ seated / DRAWS - apart - 4 * np.sqrt(apart * (1 - apart) / DRAWS)
    assert np.triu(excess, 1).max() <= 1e-12


def test_two_layers_round_each_groups_share_down_or_up():
    seated = draws(in_two_layers)
    assert [set(seated[:, group].sum(axis=1)) for group in GROUPS] == [{2, 3}, {1}, {1, 2}]


@pytest.mark.parametrize("noise", [0, 1e-7, -1e-7])
def test_parts_fill_the_seats_whatever_the_noise(noise):
    parts = in_parts(
        np.array([1, 1 / 3, 0, 1 / 3, 1 / 3]) + noise * np.array([0, 1, 0, 1, 1]), 2, 2**24
    )
    assert (parts.sum(), parts[0], parts[2]) == (2 * 2**24, 2**24, 0)
    assert parts[[1, 3, 4]] / 2**24 == pytest.approx(1 / 3, abs=1e-6)

import math
from itertools import pairwise

import numpy as np
import pytest

import fairseat as fs
from fairseat.paper.experiment.generator import quadrant_election, seats_by_quadrant


def quadrant(x, y):
    return 1 + int(math.degrees(math.atan2(y, x)) % 360 // 90)


def test_the_quadrants_have_the_papers_sizes():
    election = quadrant_election()
    groups = election.candidates.attributes["quadrant"].groups
    assert {name: len(at) for name, at in groups.items()} == {"1": 40, "2": 30, "3": 20, "4": 30}
    for name, members in groups.items():
        assert {quadrant(*point) for point in election.candidate_points[members]} == {int(name)}
    assert election.voter_groups == {"quadrant": dict.fromkeys("1234", 100)}
    assert np.bincount([quadrant(*p) for p in election.voter_points]).tolist() == [0, *[100] * 4]
    assert seats_by_quadrant(election.candidate_points).tolist() == [40, 30, 20, 30]
    assert 2.9 < np.abs(election.voter_points).max() <= 3
    assert np.abs(election.voter_points).mean() == pytest.approx(1.5, abs=0.1)


def test_voters_rank_by_distance():
    election = quadrant_election(9, 14, seed=3)
    ballots, points = election.ballots, election.candidate_points
    expected = {
        tuple(sorted(range(14), key=lambda c: math.dist(voter, points[c])))
        for voter in election.voter_points
    }
    assert {tuple(ballots.candidates[a:b]) for a, b in pairwise(ballots.starts)} == expected
    assert election.voters == 9


def test_the_order_of_candidates_favours_no_quadrant():
    points = np.array([quadrant_election(4, 12, seed).candidate_points for seed in range(400)])
    shares = seats_by_quadrant(points.swapaxes(0, 1)) / 400
    assert np.abs(shares - [1 / 3, 1 / 4, 1 / 6, 1 / 4]).max() < 0.09  # four standard errors


def test_every_size_fills_every_quadrant():
    for size in range(4, 30):
        counts = seats_by_quadrant(quadrant_election(size, size).candidate_points)
        assert counts.sum() == size
        assert counts.min() > 0
        assert np.abs(counts - size * np.array([4, 3, 2, 3]) / 12).max() < 1


def test_it_is_an_election_like_any_other():
    election = quadrant_election(40, 12)
    result = fs.elect(election, 3, "sntv", "quadrant:proportional", sitting=[0])
    assert [quota.seats for quota in result.quotas] == [1, 1, 1, 1]
    assert np.array_equal(result.count.election.candidate_points, election.candidate_points[1:])


@pytest.mark.parametrize(
    "options", [{"voters": 3}, {"candidates": 2.5}, {"seed": -1}, {"seed": []}, {"voters": 10**7}]
)
def test_bad_options_are_named(options):
    with pytest.raises(fs.InputError, match=f"{next(iter(options))}="):
        quadrant_election(**options)

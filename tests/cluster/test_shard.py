import pickle

import numpy as np
import pytest

from fairseat.cluster.shard import OfBallots, Shard
from fairseat.rules.owa import owa_score


def scored_by(owa, shard):
    return OfBallots(lambda ballots: owa_score(ballots, owa, 3)).score(shard)


def test_dask_sees_the_size_of_a_shard(shop):
    sizes = pytest.importorskip("dask.sizeof")
    shard = Shard(shop.election.ballots)
    for held in (shard, scored_by([1], shard)):
        assert sizes.sizeof(held) >= 5 * len(shop.rows)


def test_a_shard_that_was_moved_or_spilled_answers_the_same(shop):
    shard = Shard(shop.election.ballots)
    assert pickle.loads(pickle.dumps(shard)).checksum() == shard.checksum()
    scored, entrants = scored_by([2, 1], shard), np.arange(5, 50)
    gains = scored.growing_gains([1, 2], entrants)
    moved = pickle.loads(pickle.dumps(scored))
    assert moved.summary() == scored.summary()
    assert np.array_equal(moved.growing_gains([1, 2], entrants), gains)

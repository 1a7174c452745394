import pickle

import numpy as np
import pytest

from fairseat.cluster.shard import Shard
from fairseat.rules.table import RULES


def test_dask_sees_the_size_of_a_shard(shop):
    sizes = pytest.importorskip("dask.sizeof")
    shard = Shard(shop.election.ballots)
    for held in (shard, shard.scored(RULES["cc"], 3)):
        assert sizes.sizeof(held) >= 5 * len(shop.rows)


def test_a_shard_that_was_moved_or_spilled_answers_the_same(shop):
    shard = Shard(shop.election.ballots)
    assert pickle.loads(pickle.dumps(shard)).checksum() == shard.checksum()
    scored, entrants = shard.scored(RULES["pav"], 3), np.arange(5, 50)
    gains = scored.growing_gains([1, 2], entrants)
    moved = pickle.loads(pickle.dumps(scored))
    assert moved.summary() == scored.summary()
    assert np.array_equal(moved.growing_gains([1, 2], entrants), gains)

"""One slate for each user, against a loop over SciPy's `milp`."""

from functools import partial

import numpy as np
from scipy import sparse

import fairseat as fs
from benchmarks import peers
from benchmarks.harness import QUICK, print_table, timed, verdict

USERS, ITEMS, SEATS, GROUPS = 1000 if QUICK else 10_000, 200, 10, 10
# The peer's time for all users is worked out from its time for these.
SAMPLE = 30 if QUICK else 200


def matrices(random):
    tastes = random.normal(size=(USERS, 16)) @ random.normal(size=(16, ITEMS))
    is_rated = random.random((USERS, ITEMS)) < 0.1
    yield "uniform, float64", random.random((USERS, ITEMS))
    yield "products of factors, float32", tastes.astype(np.float32)
    yield "ratings from 1 to 5", random.integers(1, 6, (USERS, ITEMS))
    yield "sparse, a tenth rated", sparse.csr_array(random.random((USERS, ITEMS)) * is_rated)


def main():
    random, rows = np.random.default_rng(0), []
    for share, least, most in ((0.2, 1, 3), (0.3, 2, 3)):
        groups = random.random((GROUPS, ITEMS)) < share
        quotas = [fs.Quota(np.flatnonzero(group).tolist(), least, most) for group in groups]
        for name, scores in matrices(random):
            slates, ours = timed(partial(fs.elect_each, scores, SEATS, quotas), 3)
            sample = scores[:SAMPLE].toarray() if sparse.issparse(scores) else scores[:SAMPLE]
            best, theirs = timed(partial(peers.milp_slates, sample, SEATS, groups, least, most))
            totals = [
                np.take_along_axis(sample, s, 1).sum(1, float) for s in (slates[:SAMPLE], best)
            ]
            assert np.allclose(*totals, rtol=0, atol=1e-5)
            theirs *= USERS / SAMPLE
            terms = f"{share:.0%} of the items, {least} to {most} seats"
            rows.append([terms, name, ours, theirs, theirs / ours, verdict(theirs >= 100 * ours)])
    header = ["each group", "scores", "fairseat, s", "SciPy, s", "times faster", "target: 100"]
    print_table(f"Slates for {USERS:,} users", header, rows)


if __name__ == "__main__":
    main()

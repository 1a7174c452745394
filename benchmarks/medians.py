"""Chamberlin-Courant with many seats: p-median instances, beside a loop of Benders cuts on HiGHS.

Every point is a voter and a candidate. Figures are sums of distances, so lower is better.
"""

import math
from functools import partial

import fairseat as fs
from benchmarks import peers
from benchmarks.elections import p_median, tsplib
from benchmarks.harness import DATA, QUICK, geomean, has_data, parts, print_table, timed, verdict

# For each number of seats: None where a proof is the target, else the best sum that was known
# before, and the linear relaxation or a value that it reaches.
TSPLIB = {
    "rl1304": dict.fromkeys([5, 10, 20, 50, 100, 200, 500]),
    "fl1400": {10: None, 50: None, 100: None, 500: (3768, 3755.7)},
    "pcb3038": {10: None, 100: (351_752, 351_336.8), 500: (134_843, 134_773.8)},
}
SECONDS_FOR_A_PROOF, SECONDS_FOR_THE_REST = 20, 30


def counted(distances, seats, limit, repeats=1):
    """The sum of distances, a lower bound on it, and the seconds, building included."""

    def count():
        election = fs.Election.from_scores(distances.max() - distances)
        return fs.elect(election, seats, "cc", tie_break="any", time_limit=limit)

    result, seconds = timed(count, repeats)
    cost = int(distances[:, result.committee].min(axis=1).sum())
    assert cost == int(distances.max()) * len(distances) - result.score
    return cost, cost - (result.bound - result.score), seconds


def or_library():
    lines = (DATA / "pmedian" / "pmedopt.txt").read_text().splitlines()[1:]
    published = {name: int(value) for name, value in map(str.split, filter(str.strip, lines))}
    times, proofs = [], 0
    for path in sorted(DATA.glob("pmedian/pmed[0-9]*.txt"))[: 2 if QUICK else None]:
        distances, seats = p_median(path)
        cost, bound, ours = counted(distances, seats, SECONDS_FOR_A_PROOF, 3)
        (relaxed, _), theirs = timed(partial(peers.benders_bound, distances, seats, math.inf))
        assert relaxed - 1e-3 <= bound == cost == published[path.stem]
        times.append((ours, theirs))
        proofs += relaxed > cost - 1 + 1e-3
    ours, theirs = zip(*times, strict=True)
    row = [len(times), geomean(ours), max(ours), geomean(theirs), max(theirs), proofs]
    header = ["files", "proved in, s", "slowest", "Benders, s", "slowest", "its bound is tight on"]
    print_table("OR-Library", [*header, "target: 1 s"], [[*row, verdict(max(ours) <= 1)]])


def of_tsplib(name):
    distances, rows = tsplib(DATA / "tsplib" / f"{name}.tsp"), []
    for seats, known in list(TSPLIB[name].items())[: 1 if QUICK else None]:
        limit = SECONDS_FOR_THE_REST if known else SECONDS_FOR_A_PROOF
        cost, bound, ours = counted(distances, seats, limit)
        (relaxed, is_final), theirs = timed(partial(peers.benders_bound, distances, seats, limit))
        assert relaxed <= cost * (1 + 1e-9)
        is_met = cost <= known[0] * 1.0005 and bound >= known[1] * 0.9999 if known else None
        peer = f"{relaxed:.1f}" + ("" if is_final else ", stopped")
        row = [seats, cost, "proved" if bound == cost else bound, ours, peer, theirs]
        rows.append([*row, verdict(is_met or (bound == cost and ours <= limit))])
    header = ["seats", "sum", "bound", "seconds", "Benders' bound", "seconds", "target"]
    print_table(f"TSPLIB's {name}", header, rows)


def main():
    if has_data():
        counted(*p_median(DATA / "pmedian" / "pmed20.txt"), SECONDS_FOR_A_PROOF)  # loads the code
        works = {"or_library": or_library} | {name: partial(of_tsplib, name) for name in TSPLIB}
        for name in parts(works):
            works[name]()


if __name__ == "__main__":
    main()

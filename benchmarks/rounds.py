"""The rules in rounds: the same answers as other libraries, and then the times.

Every time but the first is from ballots that are in memory in the library's own form.
"""

import json
import random
import subprocess
import sys
from functools import partial

import numpy as np

import fairseat as fs
from benchmarks import rounds_peers as peers
from benchmarks.elections import nominations, spatial_rankings
from benchmarks.harness import DATA, QUICK, has_data, print_table, run_process, timed, verdict
from fairseat.audit.logs import LogKind, faults
from fairseat.present.json_objects import json_object

REPEATS = 1 if QUICK else 5
ABCVOTING = {
    "seq-pav": "seqpav",
    "seq-cc": "seqcc",
    "phragmen": "seqphragmen",
    "equal-shares": "equal-shares",
}


def agreement():
    draw, trials = random.Random(0), 30 if QUICK else 400
    untied = 0
    for _ in range(trials):
        size, voters = draw.randint(3, 14), draw.randint(1, 40)
        seats, density = draw.randint(2, size - 1), draw.uniform(0.1, 0.6)
        # abcvoting has a convention of its own for those whom nobody approves.
        approvals = [[c for c in range(size) if draw.random() < density] for _ in range(voters)]
        approvals += [[c] for c in range(size) if not any(c in ballot for ballot in approvals)]
        election = fs.Election.from_approvals(approvals, range(size))
        for ours, theirs in ABCVOTING.items():
            expected = peers.abcvoting(theirs, approvals, size, seats)()
            assert list(fs.elect(election, seats, ours).committee) == expected, (ours, approvals)

        scores = [[draw.randint(0, 5) for _ in range(size)] for _ in range(voters)]
        result = fs.elect(fs.Election.from_scores(scores), seats, "star")
        if not any(each.ties for each in result.rounds):
            assert list(result.order) == peers.starvote(scores, seats), scores
            untied += 1
    assert untied
    rows = [[rule, "abcvoting, in exact fractions", trials] for rule in ABCVOTING]
    rows.append(["star", "starvote, where there is no tie", untied])
    print_table("The same winners on random elections", ["rule", "peer", "elections"], rows)


def scottish_ward():
    cases = map(json.loads, (DATA / "statutes" / "cases.jsonl").read_text("utf-8").splitlines())
    case = next(case for case in cases if "edinburgh" in case["ballots"] and "stages" in case)
    count = ["-m", "fairseat", "elect", DATA / case["ballots"], "--rule", "stv", "--json"]
    traced = [sys.executable, "-X", "importtime", *count]
    imports = subprocess.run(traced, capture_output=True, text=True, check=True).stderr
    assert "numpy" in imports
    assert "numba" not in imports
    runs = [run_process(sys.executable, *count, stderr=subprocess.DEVNULL) for _ in range(REPEATS)]
    assert all(sorted(json.loads(run.output)["committee"]) == case["committee"] for run in runs)
    seconds = float(np.median([run.seconds for run in runs]))
    return ["stv, a Scottish ward as a whole process", seconds, "1 s", verdict(seconds <= 1)]


def stv_against_peers():
    files = {"Dublin North": ("preflib/00001-00000001.soi", 4), "csm8": ("blt/csm8.blt", 14)}
    rows = []
    for name, (path, seats) in list(files.items())[: 1 if QUICK else None]:
        election = fs.read(DATA / path)
        result, ours = timed(lambda e=election, k=seats: fs.elect(e, k, "stv"), 3 * REPEATS)
        ballots = [(ranking, weight) for ranking, weight in election.iter_ballots() if ranking]
        times = []
        for peer, prepare in peers.STV.items():
            # A peer's count may use up its ballots, so each run gets its own.
            runs = [
                timed(prepare(list(election.candidates), ballots, seats)) for _ in range(REPEATS)
            ]
            assert all(set(winners) == set(result.committee) for winners, _ in runs), (name, peer)
            times.append(float(np.median([seconds for _, seconds in runs])))
        ratio = min(times) / ours
        rows.append([name, ours, *times, ratio, verdict(ratio >= 10)])
    header = ["election", "fairseat, s", *(f"{peer}, s" for peer in peers.STV)]
    print_table("stv against its peers", [*header, "times the fastest", "target: 10"], rows)


def audited(work, election, seats, rule, most_seconds):
    """No peer finishes these, so the log's arithmetic is checked instead."""
    result, seconds = timed(
        lambda: fs.elect(election, seats, rule, time_limit=None), min(REPEATS, 3)
    )
    log = json_object(result, None)["rounds"]
    assert not list(faults(log, seats, LogKind(result.outcome.lowest_wins)))
    return [work, seconds, f"{most_seconds} s", verdict(seconds <= most_seconds)]


def large_counts():
    voters = 20_000 if QUICK else 1_000_000
    ranked = fs.Election.from_rankings(spatial_rankings(voters, 30))
    for seats in (5, 10):
        work = f"meek, {voters:,} full rankings of 30 candidates, {seats} seats"
        yield audited(work, ranked, seats, "meek", 5)
    voters, size, seats = (2000, 90, 30) if QUICK else (20_000, 900, 300)
    approvals, stakes = nominations(voters, size)
    work = f"phragmen, {voters:,} weighted ballots, {size} candidates, {seats} seats"
    election = fs.Election.from_approvals(approvals, range(size), stakes)
    yield audited(work, election, seats, "phragmen", 2)


def recounts():
    """Lists and substitutes repeat a count. No peer makes them, so one count is the measure."""
    sexes = {"sex": ["FM"[at % 2] for at in range(60)]}
    ballots = [ranking[:30] for ranking in spatial_rankings(2000 if QUICK else 20_000, 60).tolist()]
    election, rows = fs.Election.from_rankings(ballots, range(60), attributes=sexes), []
    for rule in ("stv", "ers97"):
        works = {
            "a list of 40": (40, partial(fs.rank, election, 40, rule)),
            "the same, alternating": (40, partial(fs.rank, election, 40, rule, "sex=*:..1@any2")),
            "10 substitutes for each of 10": (
                10,
                partial(fs.elect, election, 10, rule, substitutes=10),
            ),
        }
        for name, (seats, work) in works.items():
            once = timed(partial(fs.elect, election, seats, rule), REPEATS)[1]
            seconds = timed(work, min(REPEATS, 3))[1]
            rows.append([rule, name, seconds, seconds / once])
    print_table("Repeated counts", ["rule", "work", "seconds", "times one count"], rows)


def phragmen_against_abcvoting():
    """On elections that it finishes in seconds: the large one takes it minutes."""
    smaller = 1000, 90, 30
    sizes = {
        "float-fractions": smaller if QUICK else (5000, 225, 75),
        "standard-fractions": smaller,
    }
    rows = []
    for algorithm, (voters, size, seats) in sizes.items():
        approvals, weights = nominations(voters, size)
        election = fs.Election.from_approvals(approvals, range(size), weights)
        result, ours = timed(lambda e=election, k=seats: fs.elect(e, k, "phragmen"), REPEATS)
        if algorithm == "float-fractions":  # it has absolute limits, made for weights near 1
            weights = (np.array(weights) / np.mean(weights)).tolist()
        count = peers.abcvoting("seqphragmen", approvals, size, seats, weights, algorithm)
        committee, theirs = timed(count)
        assert committee == list(result.committee), algorithm
        ratio = theirs / ours
        rows.append([algorithm, voters, size, seats, ours, theirs, ratio, verdict(ratio >= 20)])
    header = ["its algorithm", "ballots", "candidates", "seats", "fairseat, s", "abcvoting, s"]
    print_table("phragmen against abcvoting", [*header, "times faster", "target: 20"], rows)


def main():
    agreement()
    rows = []
    if has_data():
        rows.append(scottish_ward())
        stv_against_peers()
    recounts()
    phragmen_against_abcvoting()
    print_table("Times", ["work", "seconds", "target", "verdict"], [*rows, *large_counts()])


if __name__ == "__main__":
    main()

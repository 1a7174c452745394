"""The engine against the other exact solvers, on elections large enough to branch."""

import itertools
import math
import os
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest

import fairseat as fs
from fairseat.counting.elect import prepare
from fairseat.methods.table import find_rule
from fairseat.model.options import CountOptions
from fairseat.runtime.clock import Clock
from fairseat.solvers.auto import solve
from fairseat.solvers.base import Search
from fairseat.solvers.exact.branch_and_bound import engine, tree
from tests.oracle import CONCAVE, RULES, random_case

SEEDS = int(os.environ.get("FAIRSEAT_SEEDS", "40"))


def hard_case(seed, size=18):
    """Arguments of `elect`: few favourites, so that bounds have gaps, and overlapping quotas."""
    random = np.random.default_rng(seed)
    voters, seats = int(random.integers(20, 120)), int(random.integers(3, 6))
    weights = random.choice([[1, 1, 1], [1, 2, 7], [0.1, 0.25, 1.7], [10**9, 10**9 + 1, 1]])
    weights = random.choice(weights, voters)
    rated = random.random((voters, size)) < random.choice([0.15, 0.3, 0.9])
    marks = [
        1,
        random.integers(1, 6, (voters, size)),
        random.integers(1, 40, (voters, size)) / 10,
        random.random((voters, size)),
    ][seed % 4]
    matrix = rated * marks
    if seed % 3 == 0:
        matrix[:, size // 2 :] = matrix[:, random.integers(size // 2, size=size - size // 2)]
    quotas = []
    for _ in range(random.integers(0, 6)):
        low = int(random.integers(0, 3))
        members = random.choice(size, random.integers(3, size - 3), replace=False).tolist()
        quotas.append(fs.Quota(members, low, max(1, low + int(random.integers(0, 2)))))
    rules = [*CONCAVE, "cc", fs.Rule(owa=[3, 3, 1]), fs.Rule(owa=[2.5]), "sum"]
    rule = rules[random.integers(len(rules))]
    return fs.Election.from_scores(matrix, weights=weights), seats, rule, quotas


def outcome(arguments, **options):
    try:
        result = fs.elect(*arguments, **options)
    except fs.InfeasibleQuotas:
        return None
    return result.status, result.score, result.committee, result.tied, result.complete


@pytest.mark.parametrize("seed", range(SEEDS))
def test_three_exact_solvers_agree(seed):
    arguments = hard_case(seed, size=18 if seed % 5 else 10)
    expected = outcome(arguments, solver="brute-force")
    assert outcome(arguments, solver="branch-and-bound") == expected
    assert outcome(arguments, solver="branch-and-bound", tie_break="lot", seed=seed) == outcome(
        arguments, solver="brute-force", tie_break="lot", seed=seed
    )
    if seed % 5 == 0:
        assert outcome(arguments, solver="milp") == expected


class CountdownClock(Clock):
    """Runs out at a given look, wherever the search then is."""

    def __init__(self, looks):
        super().__init__()
        self.looks = looks

    @property
    def remaining(self):
        self.looks -= 1
        return math.inf if self.looks > 0 else 0.0


@pytest.mark.parametrize("solver", ["branch-and-bound", "greedy", "milp", "brute-force"])
def test_bound_holds_wherever_the_search_is_cut_off(solver):
    unproved = 0
    for seed in range(SEEDS // 4):
        arguments = hard_case(seed, size=10 if solver == "milp" else 16)
        if (expected := outcome(arguments, solver="brute-force")) is None:
            continue
        election, seats, rule, quotas = arguments
        problem = prepare(
            election, find_rule(election, rule), CountOptions(), seats, quotas
        ).problem
        for looks in (1, 3, 8, 15, 25, 40, 70):
            try:
                solution = solve(problem, Search(CountdownClock(looks)), solver)
            except fs.NoCommitteeInTime:
                continue
            assert solution.score <= expected[1] <= solution.bound
            assert problem.constraints.allow(solution.committee)
            unproved += not solution.proved
    assert unproved


@pytest.mark.parametrize("solver", ["branch-and-bound", "milp"])
def test_gap_is_met_with_a_true_bound(solver):
    # On the listed seeds, HiGHS meets the gap with a committee that is worse than the first.
    for seed in (*range(SEEDS // 4), 115, 156, 163, 201):
        arguments = hard_case(seed, size=12)
        if expected := outcome(arguments, solver="brute-force"):
            result = fs.elect(*arguments, solver=solver, gap=0.02)
            assert result.score <= expected[1] <= result.bound <= result.score * Fraction(102, 100)
            assert result.complete


def test_path_for_large_elections_finds_the_same(monkeypatch):
    monkeypatch.setattr(engine, "_LARGE", 0)
    monkeypatch.setattr(tree, "_ENTRIES_WORTH_A_THREAD", 0)
    monkeypatch.setattr(tree, "_MOST_WAITING_ENTRIES", 2000)
    for seed in range(SEEDS // 4):
        arguments = hard_case(seed)
        expected = outcome(arguments, solver="brute-force")
        assert outcome(arguments, solver="branch-and-bound") == expected


def test_threads_do_not_change_the_answer(monkeypatch):
    monkeypatch.setattr(tree, "_ENTRIES_WORTH_A_THREAD", 0)
    election = fs.Election.from_scores(np.random.default_rng(1).random((150, 30)) < 0.12)
    answers = set()
    for threads in "134":
        monkeypatch.setenv("FAIRSEAT_THREADS", threads)
        answers.add(outcome((election, 6, "cc"), solver="branch-and-bound", tie_break="any"))
    assert len(answers) == 1


@pytest.mark.parametrize("solver", ["auto", "branch-and-bound", "milp"])
def test_ties_finer_than_floats_are_proved_in_bulk(solver):
    """Two equal parties: astronomically many ties, and PAV's step is below 1e-12."""
    election = fs.Election.from_approvals([range(30), range(30, 60)])
    result = fs.elect(election, 31, "pav", solver=solver)
    harmonic = list(itertools.accumulate(Fraction(1, n) for n in range(1, 17)))
    assert (result.status, result.score) == ("optimal", harmonic[14] + harmonic[15])
    assert (result.committee, result.tied) == ((*range(16), *range(30, 45)), True)


def test_long_ballots_that_nearly_all_tie_are_proved():
    """Each voter leaves out one candidate, and every candidate but 7 is left out equally often."""
    ballots = [set(range(60)) - {left_out} for left_out in [*range(60), 7]]
    result = fs.elect(fs.Election.from_approvals(ballots), 30, "pav")
    assert (result.status, result.committee) == ("optimal", (*range(7), *range(8, 31)))


def test_greedy_meets_the_quotas_and_bounds_the_optimum():
    for seed in range(150):
        case = random_case(seed, [*RULES, "custom"])
        best, optima = case.optima()
        if not optima:
            with pytest.raises(fs.InfeasibleQuotas):
                case.elect(solver="greedy")
            continue
        result = case.elect(solver="greedy")
        assert case.allows(result.committee)
        assert case.score(result.committee) == result.score <= best <= result.bound
        assert (result.status == "optimal") == (result.bound == result.score)


def test_greedy_avoids_the_corner():
    """The favourite is in both full groups, so with her only one seat could be filled."""
    election = fs.Election.from_scores([[9, 1, 1]], ["Ada", "Bo", "Cy"])
    quotas = [fs.Quota({"Ada", "Bo"}, max=1), fs.Quota({"Ada", "Cy"}, max=1)]
    assert fs.elect(election, 2, "pav", quotas, solver="greedy").committee == ("Bo", "Cy")


def test_callback_sees_progress_and_can_stop_the_search():
    election = fs.Election.from_scores(np.random.default_rng(0).random((2000, 200)) < 0.05)
    seen = []
    result = fs.elect(election, 20, "cc", progress=lambda now: seen.append(now) or len(seen) > 2)
    assert (result.status, result.stopped, result.complete) == ("feasible", "interrupted", False)
    assert seen[0].score <= seen[-1].score == result.score < result.bound == seen[-1].bound


def test_small_elections_never_load_numba():
    program = """
import sys, random, fairseat as fs
draw = random.Random(0)
election = fs.Election.from_rankings([draw.sample(range(20), 4) for _ in range(60)], range(20))
for rule in ("k-borda", "beta-cc", "pav", "monroe"):
    assert fs.elect(election, 5, rule, [fs.Quota(range(8), 3)]).status == "optimal"
fs.elect(election, 5, "pav", solver="greedy")
assert "numba" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", program], check=True)

import csv
import io
import itertools
import math
import statistics
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

import fairseat as fs
from fairseat.paper.experiment.generator import quadrant_election, seats_by_quadrant
from fairseat.paper.experiment.repetition import COLUMNS, RULES
from fairseat.paper.experiment.run import run_experiment
from fairseat.paper.measures import gini
from tests.oracle import Case

SMALL = {"voters": 8, "candidates": 9, "seats": 4}
# Of 4 seats, the voters' shares are 1 each, and the candidates' are 4/3, 8/9, 8/9 and 8/9.
BOUNDS = {
    "unconstrained": [(0, 4)] * 4,
    "voters": [(1, 1)] * 4,
    "candidates": [(1, 2), (0, 1), (0, 1), (0, 1)],
    "relax": [(1, 2), (0, 1), (0, 1), (0, 1)],
}


@pytest.fixture(scope="module")
def small():
    return run_experiment(4, **SMALL, seed=5, workers=1)


def test_every_row_matches_a_slow_count(small):
    for row in small.rows:
        ratios, ginis = [], []
        for number in range(small.repetitions):
            election = quadrant_election(8, 9, (5, number))
            points = election.candidate_points.tolist()
            ballots = [
                [{c} for c in sorted(range(9), key=lambda c: math.dist(voter, points[c]))]
                for voter in election.voter_points
            ]
            quadrants = election.candidates.attributes["quadrant"].groups
            groups = [set(quadrants[name].tolist()) for name in "1234"]
            winners = small.winners[number, RULES.index(row.rule), COLUMNS.index(row.constraints)]
            committee = tuple(points.index(point) for point in winners.tolist())
            free = Case("ranking", 9, 4, ballots, [1] * 8, row.rule, [])
            tables = list(map(free.points, ballots))
            combine = max if row.rule.endswith("cc") else sum

            def score(members, tables=tables, combine=combine):
                return sum(combine(int(table[c]) for c in members) for table in tables)

            if row.constraints != "random":
                bounds = zip(groups, BOUNDS[row.constraints], strict=True)
                allowed = replace(free, groups=[(g, *b) for g, b in bounds]).committees()
                assert committee in allowed
                assert score(committee) == max(map(score, allowed))
            ratios.append(100 * score(committee) / max(map(score, free.committees())))
            seats = [len(group & set(committee)) for group in groups]
            ginis.append(sum(abs(a - b) for a in seats for b in seats) / (2 * 4 * 4))
        expected = statistics.mean(ginis), statistics.stdev(ginis), statistics.mean(ratios)
        assert (row.gini_mean, row.gini_sd, row.percent_of_optimum) == pytest.approx(expected)


def test_the_papers_sizes_give_its_fixed_gini_indices():
    found = run_experiment(2)
    assert found.proved
    for row in found.rows:
        if row.constraints in ("voters", "candidates"):
            assert (row.gini_mean, row.gini_sd) == (row.paper_gini_mean, 0)
        if row.constraints == "relax":
            assert row.gini_mean <= 0.125
    assert found.notes == ["All 40 optima are proved."]


def test_the_numbers_depend_on_the_seed_alone(small):
    alone, calls = run_experiment(3, workers=1), []
    shared = run_experiment(3, workers=2, progress=lambda *call: calls.append(call))
    with ThreadPoolExecutor(3) as threads:
        threaded = run_experiment(3, executor=threads)
    assert alone == shared == threaded
    assert np.array_equal(alone.winners, shared.winners)
    assert calls == [(1, 3), (2, 3), (3, 3)]
    assert run_experiment(4, **SMALL, seed=6, workers=1).rows != small.rows


def test_a_script_needs_no_main_guard(tmp_path, small):
    script = tmp_path / "script.py"
    script.write_text(
        "from fairseat.paper.experiment.run import run_experiment\n"
        f"print(run_experiment(4, **{SMALL}, seed=5, workers=2))"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True)
    assert done.stdout == f"{small}\n"


def test_optima_without_a_proof_are_declared():
    found = run_experiment(1, time_limit=0)
    assert not found.proved
    assert found.to_json()["proved"] is False
    assert "NOT EXACT" in str(found)
    assert ["beta-cc", "unconstrained *"] in [cells[:2] for cells in found.cells()]


def test_the_outputs_agree(small):
    rows = small.to_json()["rows"]
    assert [(row["rule"], row["constraints"]) for row in rows] == [
        (rule, column) for rule in RULES for column in COLUMNS
    ]
    as_text = [{key: str(value) for key, value in row.items()} for row in rows]
    assert list(csv.DictReader(io.StringIO(small.to_csv()))) == as_text
    assert "The paper's figures are for other sizes" in str(small)
    pixels = np.array(Image.open(io.BytesIO(small.to_png())).convert("RGB"), int)
    assert (pixels[..., 0] - pixels[..., 1] > 100).sum() > 1000  # the winners are red


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"repetitions": 0}, "repetitions= is 0"),
        ({"repetitions": 10**9}, "from 1 to 100,000"),
        ({"seats": 121}, "seats= is 121"),
        ({"seats": 100}, "a quadrant has too few"),
        ({"workers": 0}, "workers= is 0"),
        ({"seed": -1}, "seed= is -1"),
        ({"time_limit": -1}, "time_limit= is -1"),
    ],
)
def test_bad_options_are_explained(options, complaint):
    with pytest.raises(fs.InputError, match=complaint):
        run_experiment(**options)


def test_a_random_committees_expected_gini_is_not_the_printed_one():
    sizes = seats_by_quadrant(quadrant_election().candidate_points).tolist()
    splits = [s for s in itertools.product(range(13), repeat=4) if sum(s) == 12]
    total = sum(gini(split) * math.prod(map(math.comb, sizes, split)) for split in splits)
    assert float(total / math.comb(120, 12)) == pytest.approx(0.256, abs=0.0005)

"""Past 2^53 a log holds exact whole numbers beside rounded ones, and must still verify."""

import random

import pytest

import fairseat as fs
from fairseat.audit.logs import LogKind, faults
from tests.seeds import seeds

WEIGHTS = ["0.5", "1", "2", "30000000000000000"]


@pytest.mark.parametrize("rule", ["stv", "meek", "schulze", "condorcet-irv", "star"])
def test_an_honest_log_has_no_fault(tmp_path, rule):
    for seed in seeds(25):
        draw, size = random.Random(seed), 8
        rows = [[*draw.sample(range(1, size + 1), size), draw.choice(WEIGHTS)] for _ in range(16)]
        lines = [[*"ABCDEFGH", "weight"], *rows]
        (tmp_path / "b.csv").write_text("\n".join(",".join(map(str, row)) for row in lines))
        election = fs.read(tmp_path / "b.csv", kind="scores" if rule == "star" else "ranking")
        fs.write(fs.elect(election, 5, rule), tmp_path / "r.json")
        assert fs.verify(tmp_path / "r.json"), seed


@pytest.mark.parametrize(("for_b", "count"), [(9 * 10**16 + 6, 0), (9 * 10**16 + 64, 1)])
def test_only_a_defeat_that_rounding_cannot_explain_is_a_fault(for_b, count):
    pairs = {"A": {"B": float(9 * 10**16 + 6.5)}, "B": {"A": for_b}}
    only = {"totals": {"A": 1, "B": 0}, "measure": "wins", "pairs": pairs}
    only |= {"elected": ["A"], "excluded": [], "passed_over": {}}
    assert len(list(faults([only], 1, LogKind(False)))) == count

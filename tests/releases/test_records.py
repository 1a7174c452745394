"""Every record that a release wrote still verifies."""

from collections import Counter
from pathlib import Path

import pytest

from tests.cli.running import fairseat

HERE = Path(__file__).parent
RECORDS = sorted(HERE.glob("*/records/**/*.json"))


def test_the_records_are_here():
    found = Counter(path.relative_to(HERE).parts[0] for path in RECORDS)
    assert found == {"v0_1_0": 45, "v0_2_0": 29}


@pytest.mark.parametrize("path", RECORDS, ids=lambda path: path.relative_to(HERE).as_posix())
def test_it_verifies(path):
    run = fairseat("verify", path, "--json")
    assert (run.status, run.json["status"]) == (0, "confirmed"), run.out
    confirmed = {f["subject"] for f in run.json["findings"] if f["outcome"] == "confirmed"}
    assert confirmed >= {"ballots", "committee"}

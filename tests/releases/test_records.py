"""Every record that a release wrote still verifies."""

from pathlib import Path

import pytest

from tests.cli.running import fairseat

HERE = Path(__file__).parent
RECORDS = sorted(HERE.glob("*/records/**/*.json"))


def test_the_records_are_here():
    assert len([path for path in RECORDS if "v0_1_0" in path.parts]) == 45


@pytest.mark.parametrize("path", RECORDS, ids=lambda path: path.relative_to(HERE).as_posix())
def test_it_verifies(path):
    run = fairseat("verify", path, "--json")
    assert (run.status, run.json["status"]) == (0, "confirmed"), run.out
    confirmed = {f["subject"] for f in run.json["findings"] if f["outcome"] == "confirmed"}
    assert confirmed >= {"ballots", "committee"}

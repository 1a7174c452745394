"""Records that release 0.3.0 wrote of files which are now read in another way."""

from pathlib import Path

import pytest

from tests.cli.running import fairseat

RECORDS = Path(__file__).parent / "reread"


@pytest.mark.parametrize(("name", "flag"), [("offices", "--columns"), ("typed", "--kind scores")])
def test_it_verifies_with_a_warning_where_flags_give_the_old_reading(name, flag):
    run = fairseat("verify", RECORDS / f"{name}.json")
    assert (run.status, f"the record's result only with {flag}" in run.out) == (0, True), run.out


@pytest.mark.parametrize("name", ["overvote", "letters"])
def test_otherwise_it_is_not_confirmed_and_not_called_false(name):
    run = fairseat("verify", RECORDS / f"{name}.json")
    assert (run.status, "now read differently" in run.out) == (5, True), run.out

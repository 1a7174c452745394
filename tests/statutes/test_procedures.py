"""Counts by statutes that say more than a rule, against answers that were worked out elsewhere."""

import json
import shutil

import pytest

from tests.cli.running import fairseat
from tests.conftest import data_files

CASES = [
    json.loads(line)
    for path in data_files("procedures/cases.jsonl")
    for line in (path.read_text("utf-8").splitlines() if path else ["{}"])
]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.get("folder"))
def test_it_gives_the_known_answer_and_its_record_verifies(data, case, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(data / "procedures" / case["folder"], tmp_path / "count"))
    files = [part for name in ("r.json", "r.html", "r.csv") for part in ("--output", name)]
    run = fairseat("elect", *case["args"], "--json", *files)
    assert run.status == case.get("exit", 0), run.err
    found = run.json | {"committee": sorted(run.json.get("committee", ()))}
    assert {key: found[key] for key in case["right"]} == case["right"]
    if "last_totals" in case:
        assert found["rounds"][-1]["totals"] == case["last_totals"]
        assert len(found["rounds"]) == 8  # the columns of the rule book's sheet
    if not run.status:
        assert "failed" not in run.err
        assert fairseat("verify", "r.json").status == 0

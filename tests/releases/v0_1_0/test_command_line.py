"""The flags, exit statuses and JSON keys of release 0.1.0."""

import csv
import json
import re
from pathlib import Path

import pytest

from tests.cli.running import fairseat

RECORDS = Path(__file__).parent / "records"
BALLOTS, CANDIDATES, QUOTAS = (
    RECORDS / "inputs" / f"club-{role}.csv" for role in ("ballots", "candidates", "quotas")
)
TERMS = ["--candidates", CANDIDATES, "--quotas", QUOTAS, "--seats", 7]

READING = (
    "candidates json kind columns weight-column sheet encoding approve-top approve-from "
    "number-namesakes scheduler"
)
CHECKING = f"{READING} seats quota quotas sitting population time-limit"
COUNTING = f"{CHECKING} rule points owa tie-break seed gap solver tighten"
FLAGS = {
    "info": READING,
    "check": CHECKING,
    "compare": COUNTING,
    "elect": f"{COUNTING} output explain no-explain",
    "verify": "json time-limit scheduler",
    "experiment": "repetitions seed voters candidates seats json output time-limit workers "
    "scheduler",
    "serve": "port no-browser",
}


def keys(names):
    return set(names.split())


def assert_holds(new, old, path="record"):
    """`new` may have more keys than `old`, and other sentences."""
    if isinstance(old, dict):
        for key in old.keys() - {"sentence", "notes", "reason", "solver", "version", "path"}:
            assert_holds(new[key], old[key], f"{path}.{key}")
        assert old.keys() <= new.keys(), path
    elif isinstance(old, list):
        assert len(new) == len(old), path
        for at, pair in enumerate(zip(new, old, strict=True)):
            assert_holds(*pair, f"{path}.{at}")
    else:
        assert new == old, path


@pytest.mark.parametrize("command", FLAGS)
def test_every_flag_is_still_taken(command):
    offered = re.findall(r"--([a-z-]+)", fairseat(command, "--help").out)
    assert keys(FLAGS[command]) <= set(offered)


def test_a_count_gives_the_same_record_and_table(tmp_path):
    outputs = [
        part for end in ("json", "csv", "html") for part in ("--output", tmp_path / f"r.{end}")
    ]
    run = fairseat("elect", BALLOTS, *TERMS, "--explain", "--json", *outputs)
    kept = json.loads((RECORDS / "explained.json").read_text())
    assert run.status == 0
    assert_holds(json.loads((tmp_path / "r.json").read_text()), kept)
    assert_holds(
        run.json, {k: kept[k] for k in kept.keys() - keys("version inputs options distributed")}
    )
    with open(tmp_path / "r.csv", encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert rows[0].keys() >= keys(
        "id name elected votes gender elected_without_quotas cost_of_opposite votes_needed "
        "explanation"
    )
    assert {row["id"] for row in rows if row["elected"] == "yes"} == set(kept["committee"])
    assert "Ada Alder" in (tmp_path / "r.html").read_text("utf-8")


def test_a_lot_falls_the_same_way():
    flags = ["--seats", 2, "--tie-break", "lot", "--seed", 42, "--json"]
    found = fairseat("elect", RECORDS / "inputs" / "tie.cat", *flags).json
    assert found["committee"] == json.loads((RECORDS / "lot.json").read_text())["committee"]


def test_info():
    found = fairseat("info", BALLOTS, "--candidates", CANDIDATES, "--json").json
    assert_holds(found, {"format": 1, "kind": "approval", "candidates": 14, "ballots": 96})
    assert found.keys() >= keys("blank seats title attributes voter_groups notes")
    assert found["reading"].keys() >= keys(
        "source format encoding sheet columns_used columns_ignored"
    )
    assert found["leaders"][0].keys() >= keys("id name total")


def test_check():
    found = fairseat("check", *TERMS, "--sitting", "Nia Nutmeg", "--json").json
    assert_holds(found, {"status": "feasible", "complete": True, "sitting": ["Nia Nutmeg"]})
    assert found.keys() >= keys("format seats certain impossible unknown notes")
    assert found["quotas"][0].keys() >= keys(
        "group min max standing sitting basis can_bind follows_from"
    )


def test_compare():
    found = fairseat("compare", BALLOTS, *TERMS, "--rule", "av", "--rule", "cc", "--json").json
    assert [result["rule"] for result in found["results"]] == ["av", "cc"]
    assert found["results"][0]["score"] == 257


def test_verify():
    found = fairseat("verify", RECORDS / "lot.json", "--time-limit", 30, "--json").json
    assert found.keys() >= keys("format status warning command")
    assert found["findings"][0].keys() >= keys("subject outcome sentence")


def test_experiment():
    sizes = ["--repetitions", 1, "--voters", 8, "--candidates", 12, "--seats", 4]
    found = fairseat("experiment", *sizes, "--json").json
    assert found.keys() >= keys("format repetitions voters candidates seats seed proved notes")
    assert found["rows"][0].keys() >= keys("rule constraints gini_mean gini_sd percent_of_optimum")


def test_exit_statuses():
    assert fairseat("--version").out.startswith("fairseat ")
    assert fairseat("elect", BALLOTS).status == 2
    impossible = fairseat("elect", BALLOTS, *TERMS, "--quota", "gender=F:5..", "--json")
    assert (impossible.status, impossible.json["status"]) == (3, "infeasible")
    assert impossible.json.keys() >= keys("format reasons")
    for part in ("conflict", "repair"):
        assert impossible.json[part][0].keys() >= keys("group min max")
    thirty = [RECORDS / "inputs" / "thirty.cat", "--seats", 6, "--rule", "pav"]
    assert fairseat("elect", *thirty, "--time-limit", 0).status == 5

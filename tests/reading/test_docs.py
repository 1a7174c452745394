"""Every sample in docs/reference/formats.md is read as the page says."""

import re
from pathlib import Path

import pytest

from fairseat import read, read_candidates, read_population, read_quotas
from fairseat.model.plan import Layout
from fairseat.reading import problems
from fairseat.statutes.declarations import options_of
from fairseat.statutes.read_options import ReadOptions

PAGE = (Path(__file__).parents[2] / "docs" / "reference" / "formats.md").read_text(encoding="utf-8")
SAMPLES = re.findall(r"```(\w+) ?(\w*)\n(.*?)```", PAGE, re.DOTALL)
OTHERS = {"candidates": read_candidates, "population": read_population}


def test_the_ballots(folder):
    elections = [
        read(folder.write(text.encode()), kind=kind or None)
        for what, kind, text in SAMPLES
        if what not in OTHERS
    ]
    assert [f"{e.kind} {len(e.candidates)} {e.voters}" for e in elections] == [
        *["ranking 3 19", "scores 3 2", "ranking 3 2", "approval 3 3", "ranking 3 2", "scores 2 2"],
        *["ranking 2 2", "totals 2 2150", "scores 2 2", "ranking 3 5", "approval 2 2"],
        *["ranking 2 5", "ranking 3 7", "ranking 3 6", "ranking 3 19"],
    ]


@pytest.mark.parametrize("what", OTHERS)
def test_the_other_files(folder, what):
    found = [OTHERS[what](folder.write(text.encode())) for name, _, text in SAMPLES if name == what]
    assert {len(rows.get("region") if what == "population" else rows) for rows in found} == {2}


def test_the_quotas_files(folder):
    page = (Path(__file__).parents[2] / "docs" / "reference" / "quotas.md").read_text(
        encoding="utf-8"
    )
    samples = re.findall(r"```csv\n(.*?)```", page, re.DOTALL)
    labelled, grouped = (read_quotas(folder.write(text.encode())) for text in samples)
    assert [quota.label for quota in labelled] == [None, None, "§ 7: two seats for the young"]
    assert list(map(str, grouped)) == ["gender=F&membership=junior:1..", "branch:proportional"]


def test_the_limits_are_stated():
    for name, limit in vars(problems).items():
        if name.startswith("MOST_"):
            assert (f"{limit // 10**6} MB" if "BYTES" in name else f" {limit:,}") in PAGE


def test_every_option_and_layout_is_documented():
    reading = (Path(__file__).parents[2] / "docs" / "guide" / "reading.md").read_text(
        encoding="utf-8"
    )
    assert [
        name for name in options_of(ReadOptions) if f"`--{name.replace('_', '-')}" not in reading
    ] == []
    assert [layout for layout in Layout if f"`{layout}`" not in PAGE] == []

"""Where a file holds several contests, the question comes with an election file for them all."""

import tomllib
from pathlib import Path

from tests.cli.running import fairseat

ADVICE = "fill in the seats, and run: fairseat elect election.toml\n"


def offered(*arguments):
    run = fairseat(*arguments)
    question, text = run.err.split(ADVICE)
    assert (run.status, run.out) == (2, "")
    assert "Which is to be counted?" in question
    return tomllib.loads(text)


def test_questions_of_a_form(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    long = 'Who should be "treasurer"' + ", for this year" * 9 + "?"
    heading = long.replace('"', '""')
    Path("b.csv").write_text(f'Chair,"{heading}"\nAda,Cy\nBo,Cy\nAda,Bo\n', "utf-8")
    Path("c.csv").write_text("name,sex\nAda,F\nBo,M\nCy,F\n", "utf-8")
    flags = ["--candidates", "c.csv", "--quota", "sex=F:1..", "--seats", 2]
    assert offered("elect", "b.csv", *flags) == {
        "format": 2,
        "ballots": "b.csv",
        "candidates": "c.csv",
        "quota": ["sex=F:1.."],
        "contest": [{"name": name, "columns": [name], "seats": 1} for name in ("Chair", long)],
    }
    assert fairseat("elect", "b.csv", "--columns", long, "--seats", 1).status == 0


def test_rows_keep_the_conditions_that_were_given(tmp_path):
    rows = [f"{y},{o},{o} {n},{len(n)}" for y in (2030, 2031) for o in "XY" for n in ("Ada", "Bo")]
    path = tmp_path / "totals.csv"
    path.write_text("\n".join(["year,office,name,votes", *rows]), "utf-8")
    assert offered("info", path, "--where", "year=2031")["contest"] == [
        {"name": name, "where": ["year=2031", f"office={name}"], "seats": 1} for name in "XY"
    ]

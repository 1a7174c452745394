"""The election file: it says what flags say, and its faults get their lines."""

import shutil
from pathlib import Path

import pytest

import fairseat as fs
from tests.cli.running import CLUB, club, fairseat  # noqa: F401

pytestmark = pytest.mark.usefixtures("club")
BASE = 'ballots = "ballots.csv"\ncandidates = "candidates.csv"\nquotas = "quotas.csv"\nseats = 7\n'


def election(text, name="e.toml", encoding="utf-8"):
    Path(name).write_text(text, encoding)
    return name


def test_it_equals_the_flags_from_any_folder_and_its_record_verifies(club, monkeypatch):  # noqa: F811
    keys = """rule = "pav"
        quota = ["membership=junior:40%down.."]
        withdrawn = "Bo Birch"
        max_marks = 6
        min-support = 10
        tie-break = "lot"
        seed = 3
        substitutes = 1
        date = 2031-03-08
        time-limit = inf
        output = ["result.json"]
    """
    flags = ["--rule", "pav", "--quota", "membership=junior:40%down..", "--withdrawn", "Bo Birch"]
    flags += ["--max-marks", 6, "--min-support", 10, "--tie-break", "lot", "--seed", 3]
    expected = fairseat(
        "elect", *CLUB, *flags, "--substitutes", 1, "--date", "2031-03-08", "--json"
    )
    path = Path(club.name, election(BASE + keys))
    monkeypatch.chdir(club.parent)
    assert fairseat("elect", path, "--json").json == expected.json
    assert fs.verify(club / "result.json").status == "confirmed"
    result = fs.count_file(path)
    assert list(result.committee) == expected.json["committee"]
    fs.write(result, "from-python.json")
    assert fs.verify("from-python.json").status == "confirmed"


def test_flags_override_it_and_say_so():
    file = election(BASE + 'owa = [1, 0.5]\nquota = "name=Ada Alder:0"')
    run = fairseat("elect", file, "--rule", "cc", "--quota", "name=Bo Birch:0", "--json")
    assert (run.json["rule"], run.json["quotas"][-1]["group"]) == ("cc", "name=Bo Birch")
    assert "Ada Alder" in run.json["committee"]
    assert "these flags override it: --quota" in run.err
    assert fs.count_file(file, seats=8).seats == 8


def test_every_command_takes_it_and_check_needs_no_ballots_yet():
    file = election(BASE + 'rule = "pav"')
    assert fairseat("info", file, "--json").json["ballots"] == 96
    assert [found["rule"] for found in fairseat("compare", file, "--json").json["results"]] == [
        "pav"
    ]
    assert fairseat("rank", file, "--json").json["rule"] == "seq-pav"
    Path("ballots.csv").unlink()
    assert (fairseat("check", file).status, fairseat("elect", file).status) == (0, 2)
    assert "fairseat rank" in fairseat("elect", election(BASE + "ordered = true")).err


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_however_it_was_saved(encoding):
    text = (BASE + 'withdrawn = ["Léa Larch"]\n').replace("\n", "\r\n")
    run = fairseat("elect", election(text, "E.TOML.txt", encoding), "--json")
    assert run.json["withdrawn"] == ["Léa Larch"]


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("max-mark = 3", 'is not a key of an election file. Did you mean "max-marks"'),
        ('max-marks = "3"', "max-marks must be a whole number"),
        ("max-marks = true", "max-marks must be a whole number"),
        ("max-marks = 0", "max-marks is 0"),
        ('rule = "pva"', 'Did you mean "pav"'),
        ('if-impossible = "relaxe"', 'Did you mean "relax"'),
        ('quota = ["gender=F:3", "gender"]', "it needs a group, a colon"),
        ("withdrawn = [[1]]", "must be a list of texts"),
        ('population = ["a.csv"]', "must be text"),
        ("format = 3", "its format is 3"),
        ("[statutes]", "all keys stand at the top level"),
        ("title = “Club”", "straight quotes"),
        ('title =\xa0"Club"', "no-break space"),
        ("title = Club", "text in quotes"),
        ('population = "data\\population.csv"', "in place of a backslash"),
        ('population = "data\\regions.csv"', "in place of a backslash"),
        ("seats = 8", "Give each key once"),
        ('output = "../theirs.csv"', "outside this file's folder"),
        ('scheduler = "local"', "give that as a flag"),
    ],
)
def test_a_fault_gets_its_line(line, said):
    run = fairseat("elect", election(f'{BASE}date = """\nmax-marks = 9"""\n{line}\n'))
    assert (run.status, "e.toml, line 7: " in run.err, said in run.err) == (2, True, True), run.err


def test_all_faults_are_told_at_once():
    err = fairseat("elect", election("seat = 3\n\nrules = 'av'\n")).err
    assert ("line 1" in err, "line 3" in err) == (True, True)


def test_the_files_of_earlier_releases_still_count(tmp_path):
    pinned = sorted((Path(__file__).parents[1] / "releases").glob("*/elections/*.toml"))
    assert pinned
    for file in pinned:
        shutil.copytree(file.parent, tmp_path / "e", dirs_exist_ok=True)
        order = file.read_text("utf-8").splitlines()[0].removeprefix("# Gives: ").split(", ")
        assert list(fs.count_file(tmp_path / "e" / file.name).order) == order


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ('[mark]\nok = "yes"\nmax-marks = 1', r"line 5: max-marks .* above the line \[mark\]"),
        ('[where]\nrule = "pav"', r"line 4: rule .* above the line \[where\]"),
        ('[mark]\nwithdrawn = ["Ada", "Bo"]', r"withdrawn .* above the line \[mark\]"),
        ('[mark]\nok = ["yes", "no"]', "several meanings"),
        ('[where]\nkind = [["a"]]', "plain values"),
        ('[mark]\no.k = "yes"', "plain values"),
    ],
)
def test_a_key_that_does_not_belong_to_its_table(lines, message):
    Path("b.csv").write_text("kind,Ada,Bo\na,ok,\nb,,ok\n")
    with pytest.raises(fs.InputError, match=message):
        fs.count_file(election(f'ballots = "b.csv"\nseats = 1\n{lines}\n'))


def test_a_mark_or_a_column_may_be_named_like_an_option():
    Path("b.csv").write_text("kind,Ada,Bo\na,points,\nb,,points\nc,,points\n")
    tables = '[mark]\npoints = 1\nnobody = "blank"\n[where]\nkind = ["a"]\n'
    result = fs.count_file(election(f'ballots = "b.csv"\nseats = 1\n{tables}'))
    assert list(result.committee) == ["Ada"]

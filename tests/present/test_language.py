"""Under a pseudo-language, no English is left in the terminal or the report."""

import html
import re
import shlex
import shutil
from pathlib import Path

import pytest

import fairseat as fs
from fairseat.methods.table import RULES
from fairseat.model.plan import Layout
from fairseat.solvers.auto import SOLVERS
from fairseat.statutes.quotas import NOTIONS
from fairseat.text.messages import _
from tests.cli.running import ROOT, fairseat
from tests.golden.test_golden import COUNTS, OTHER_COMMANDS
from tests.messages import BrokenMessage, in_pseudo_language
from tests.reading.files import csv_text
from tests.reading.made_up import random_sheet
from tests.seeds import seeds

# What a user types, which stays the same in every language.
TYPED = re.compile(
    r"""fairseat (?:elect|rank|verify) .*|printf %s .*|python checker\.py.*|[0-9a-f]{64}"""
    r"""|--[a-z-]+(?: (?:"[^"]*"|'[^']*'|[\w./:=+,#-]+))?|(?:@|%)[a-z]+|\w+\.\.\."""
)
NAMES = [*RULES, *SOLVERS, *NOTIONS, *Layout, "fairseat result json html csv toml utf order lot"]


def words_in(text):
    return set(re.findall(r"[a-z]{2,}", text.lower()))


def english_in(text, folder, names=()):
    own = [
        file.read_text("utf-8") + file.name
        for file in folder.iterdir()
        if "result" not in file.name
    ]
    return words_in(TYPED.sub("", text)) - words_in(" ".join([*own, *NAMES, *names]))


def report_text():
    body = Path("result.html").read_text("utf-8").partition("</style>")[2]
    return html.unescape(re.sub(r'<[^>]*?(?:data-label="([^"]*)")?>', r" \1 ", body))


@pytest.mark.parametrize("name", [*COUNTS, *OTHER_COMMANDS])
def test_no_english_is_left_of_an_example(name, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples" / name.partition(".")[0], tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    for file in tmp_path.iterdir():  # their English must not excuse any
        if file.suffix == ".toml":
            file.write_text(re.sub(r"(?m)#.*|^title.*", "", file.read_text("utf-8")), "utf-8")
        elif file.suffix == ".md":
            file.unlink()
    words = shlex.split({**COUNTS, **OTHER_COMMANDS}[name])
    outputs = ["--explain", "--output", "result.html", "--output", "result.json"]
    with in_pseudo_language():
        runs = [fairseat(*words, *outputs * (name in COUNTS))]
        runs += [fairseat("verify", "result.json")] if name in COUNTS else []
    text = "".join(run.out + run.err for run in runs) + (report_text() if name in COUNTS else "")
    assert len(re.findall("[α-ω]+", text)) > 10
    assert english_in(text, tmp_path, words) == set()
    if name in COUNTS:
        assert runs[1].status == 0
        assert not re.search(r"\\u03[bc]", Path("result.json").read_text("utf-8"))


def test_no_english_is_left_of_the_notes_on_made_up_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for seed in seeds(60):
        Path("b.csv").write_text(csv_text(random_sheet(seed).rows), "utf-8")
        with in_pseudo_language():
            run = fairseat("info", "b.csv")
        prose = run.out + run.err.partition("# To count")[0]  # an election file has English keys
        assert english_in(prose, tmp_path) == set(), seed


def test_no_voter_s_row_is_in_the_report_in_another_language(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = [f"v{at},x,{'x' * (at % 2)}," for at in range(770)]
    rows += ["v5,x,,", "v9999,x,x,x"]  # rows 772 and 773: a second ballot, and a void one
    Path("b.csv").write_text("\n".join(["voter id,Ada,Bo,Cy", *rows, ""]), "utf-8")
    flags = "--seats", "1", "--max-marks", "2", "--output", "result.html"
    with in_pseudo_language():
        run = fairseat("elect", "b.csv", *flags)
    assert "773" in run.err
    assert not re.search(r"\b773\b|v9999", re.sub("[0-9a-f]{64}", "", report_text()))
    assert "v5" not in report_text()


def test_the_guard_refuses_to_take_a_message_apart():
    with pytest.raises(BrokenMessage):
        fs.Quota(_("gender=F"), 1)

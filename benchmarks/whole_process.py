"""Counts and lists as a user meets them: one whole process each, from a wheel in a fresh venv.

With --quick it uses the fairseat of this Python, and installs nothing.
"""

import json
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
from itertools import pairwise
from pathlib import Path

import fairseat as fs
from benchmarks.harness import DATA, QUICK, ROOT, has_data, print_table, run_process, verdict

REPEATS = 2 if QUICK else 9
MOST_MEGABYTES = 150
TOULOUSE = DATA / "pabulib" / "France_Toulouse_2024.pb"


def install_wheel(folder):
    """The `fairseat` script of a new venv, in which nothing has run yet."""
    subprocess.run([sys.executable, "-m", "venv", folder / "venv"], check=True)
    pip = [
        folder / "venv" / "bin" / "python",
        "-m",
        "pip",
        "--quiet",
        "--disable-pip-version-check",
    ]
    subprocess.run([*pip, "wheel", "--no-deps", "--wheel-dir", folder, ROOT], check=True)
    subprocess.run([*pip, "install", *folder.glob("fairseat-*.whl")], check=True)
    return folder / "venv" / "bin" / "fairseat"


def measure(command, repeats, folder):
    """The output, the median seconds and the highest peak of memory."""
    runs = [run_process(*command, cwd=folder, stderr=subprocess.DEVNULL) for _ in range(repeats)]
    assert len({run.output for run in runs}) == 1, "the output differs between runs"
    seconds = statistics.median(run.seconds for run in runs)
    return runs[0].output, seconds, max(run.megabytes for run in runs)


def check_answer(output):
    """The published count has 1440 votes; the 17 with the most have 1507."""
    assert output.startswith("Elected to 17 seats"), output
    assert re.search(r"Score 1440, proved optimal.*1507", output, re.DOTALL), output


def check_page(page):
    text = page.read_text(encoding="utf-8")
    assert "Why each candidate won or lost" in text
    assert "not known" not in text.lower(), "the explanation is incomplete"


def attribute_in_order(output, election, attribute):
    rows = {str(row["id"]): row for row in election.totals()}
    return [rows[member][attribute] for member in json.loads(output)["order"]]


def check_alternation(output):
    folder = DATA / "valais" / "monthey"
    election = fs.read(folder / "ballots.csv", folder / "candidates.csv")
    genders = attribute_in_order(output, election, "gender")
    assert len(genders) == 17
    assert all(upper != lower for upper, lower in pairwise(genders)), genders


def check_tops(output):
    """Each category has from a tenth of every top, rounded down, to a third, rounded up."""
    categories = attribute_in_order(output, fs.read(TOULOUSE), "category")
    assert len(categories) == 20
    for quota in json.loads(output)["quotas"]:
        name, (_, last) = quota["group"].partition("=")[2].strip('"'), quota["places"]
        assert last // 10 <= categories[:last].count(name) <= -(-last // 3), quota


def main():
    if not has_data():
        return
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        shutil.copytree(DATA / "valais" / "monthey", folder, dirs_exist_ok=True)
        folder.chmod(0o700)  # the copy takes the mode of the data, which may be read-only
        program = [sys.executable, "-m", "fairseat"] if QUICK else [install_wheel(folder)]
        python = sys.executable if QUICK else folder / "venv" / "bin" / "python"
        monthey = ["ballots.csv", "--candidates", "candidates.csv", "--quotas", "quotas.csv"]
        count = [*program, "elect", *monthey, "--seats", 17]
        report = [*count, "--output", "result.html"]
        rank = [*program, "rank", "--json"]
        alternating = [*rank, *monthey, "--seats", 17, "--quota", "gender=*:..1@any2"]
        tops = [*rank, TOULOUSE, "--seats", 20, "--quota", "category=*:10%down..100/3%up@top"]
        # The work, its command and check, how often, and the most seconds and megabytes allowed.
        cases = [
            ("Monthey, first run after installing", count, check_answer, 1, 1, MOST_MEGABYTES),
            ("Monthey", count, check_answer, REPEATS, 1, MOST_MEGABYTES),
            ("Monthey with the report", report, check_answer, REPEATS, 1.5, None),
            ("Monthey as an alternating list", alternating, check_alternation, REPEATS, 1.5, None),
            ("Toulouse as a list, sum", tops, check_tops, REPEATS, 3, None),
            ("Toulouse as a list, pav", [*tops, "--rule", "pav"], check_tops, REPEATS, 3, None),
        ]
        rows = []
        for work, command, check, repeats, most_seconds, most_megabytes in cases[QUICK:]:
            output, seconds, megabytes = measure(command, repeats, folder)
            check(output)
            target = f"{most_seconds} s" + (f", {most_megabytes} MB" if most_megabytes else "")
            is_met = seconds <= most_seconds and megabytes <= (most_megabytes or megabytes)
            rows.append([work, seconds, megabytes, target, verdict(is_met)])
        check_page(folder / "result.html")
        _, floor, megabytes = measure([python, "-c", "import numpy, highspy"], REPEATS, folder)
        rows.append(["Python importing NumPy and HiGHS", floor, megabytes, "", ""])
    header = ["work", "seconds", "times the imports", "peak MB", "target", "verdict"]
    table = [[work, seconds, seconds / floor, *rest] for work, seconds, *rest in rows]
    print_table("Whole processes", header, table)


if __name__ == "__main__":
    main()

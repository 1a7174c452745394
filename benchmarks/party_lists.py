"""Party lists and several contests, each beside a plain count of the same file.

No peer seats lists under overlapping quotas, or offices that depend on each other.
"""

import random
import sys
import tempfile
from pathlib import Path

from benchmarks.harness import QUICK, print_table, run_process, verdict

REPEATS = 1 if QUICK else 5
TARGET = 3
QUOTAS = ["sex=*:48%..", "age=young:30%..", "region=*:8%..12%"]


def write_candidates(path, districts, size, lists):
    """A row for each with their votes, so that one file serves as ballots and as candidates."""
    chance, rows = random.Random(1), ["name,district,list,sex,age,region,votes"]
    for number in range(districts * size):
        own, sex = chance.randrange(lists), chance.choice("FMM")
        age, region = chance.choice(["young", *["old"] * 4]), chance.randrange(10)
        votes = round(chance.lognormvariate(6, 1) * (1 + own / 4))
        rows.append(f"c{number},d{number // size},L{own},{sex},{age},r{region},{votes}")
    path.write_text("\n".join(rows))
    return ["--candidates", str(path), "--candidate-column", "name", "--value-column", "votes"]


def election_file(path, top):
    lines = ["format = 2", f'ballots = "{path.name}"', f'candidates = "{path.name}"', *top]
    lines += ['candidate-column = "name"', 'value-column = "votes"', "seats = 5"]
    lines += ['rule = "dhondt"', 'lists = "list"']
    for number in range(28):
        lines += ["[[contest]]", f'name = "d{number}"', f'where = "district=d{number}"']
        lines += ['quota = "sex=*:..50%up"']
    path.with_suffix(".toml").write_text("\n".join(lines))
    return [str(path.with_suffix(".toml"))]


def seconds(arguments):
    command = [sys.executable, "-m", "fairseat", "elect", *arguments, "--json"]
    return min(run_process(*command).seconds for _ in range(REPEATS))


def main():
    rows = []

    def compare(work, arguments, plain):
        own, theirs = seconds(arguments), seconds(plain)
        rows.append([work, own, theirs, own / theirs, verdict(own <= TARGET * theirs)])

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "votes.csv")
        plain = [str(path), *write_candidates(path, 1, 1000, 30), "--seats", "200"]
        quotas = [word for quota in QUOTAS for word in ("--quota", quota)]
        work = "1,000 candidates on 30 lists, 200 seats, 13 overlapping quotas"
        compare(work, [*plain, "--rule", "dhondt", "--lists", "list", *quotas], plain)
        plain = [str(path), *write_candidates(path, 28, 46, 7), "--seats", "140"]
        plain += ["--columns", "name,votes"]  # or it would count each district too, as a rival
        compare("28 districts of 46 candidates, each with parity", election_file(path, []), plain)
        across = election_file(path, ['quota = "sex=F:50%.."'])
        compare("the same, with a quota across them", across, plain)
    header = ["work", "seconds", "plain count", "times", f"within {TARGET} times"]
    print_table("Lists and contests, as whole processes", header, rows)


if __name__ == "__main__":
    main()

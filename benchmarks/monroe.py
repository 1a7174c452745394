"""Monroe with the default tie-break, beside fairseat's own integer program on HiGHS."""

from functools import partial

import fairseat as fs
from benchmarks.elections import plane_election, plane_rankings
from benchmarks.harness import DATA, QUICK, has_data, print_table, timed, verdict


def outcome(result):
    if result.status == "optimal":
        return "proved" if result.complete else "proved, without the tie-break"
    return f"gap {result.gap:.2%}"


def compared(label, election, seats, quotas, limit):
    """A row of the table, and fairseat's result."""
    count = partial(fs.elect, election, seats, "monroe", quotas, time_limit=limit)
    (result, ours), (peer, theirs) = timed(count), timed(partial(count, solver="milp"))
    assert max(result.score, peer.score) <= min(result.bound, peer.bound)
    assert result.committee == peer.committee or not (result.complete and peer.complete)
    row = [label, len(election.candidates), seats, outcome(result), ours, outcome(peer), theirs]
    return row, result


def pabulib(rows, targets):
    elections = {path.stem: fs.read(path) for path in sorted(DATA.glob("pabulib/*.pb"))}
    proved = []
    for name, election in elections.items():
        size = len(election.candidates)
        if election.kind == "approval" and 20 <= size <= (35 if QUICK else size):
            row, result = compared(name, election, size // 3, (), 5)
            rows.append(row)
            proved.append(result.complete)
    work = "Approvals of Pabulib, a third of 20 or more elected", f"{sum(proved)} of {len(proved)}"
    targets.append([*work, "four in five in 5 s", verdict(5 * sum(proved) >= 4 * len(proved))])
    result = fs.elect(elections["Poland_Warszawa_2024_Wesola"], 10, "monroe", time_limit=2)
    found = f"{outcome(result)} in {result.seconds:.2g} s"
    targets.append(["Wesola, 10 seats", found, "2 s", verdict(result.complete)])


def paper_election(rows, targets):
    gaps = []
    for seed in range(1 if QUICK else 4):
        election = plane_election(*plane_rankings(400, 120, seed))
        row, result = compared(f"the paper's, seed {seed}", election, 12, "q=*:3", 20)
        rows.append(row)
        gaps.append(result.gap)
    found = f"largest gap {max(gaps):.2%}"
    targets.append(["The paper's election", found, "0.1% in 20 s", verdict(max(gaps) <= 0.001)])


def main():
    rows, targets = [], []
    for election in (plane_election(*plane_rankings(100, 24, 0)), fs.quadrant_election()):
        for rule in ("monroe", fs.Rule("top-k", "monroe")):  # loads the code
            fs.elect(election, 8, rule, time_limit=1)
    if has_data():
        pabulib(rows, targets)
    paper_election(rows, targets)
    print_table("Monroe", ["work", "result", "target", ""], targets)
    header = ["election", "candidates", "seats", "fairseat", "seconds", "`milp`", "seconds"]
    print_table("Monroe, case by case", header, rows)


if __name__ == "__main__":
    main()

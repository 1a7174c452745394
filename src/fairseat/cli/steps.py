"""The steps that `elect` and `compare` share."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from fairseat import workflow
from fairseat.cli import console
from fairseat.counting.elect import run
from fairseat.counting.result import Result
from fairseat.explanations.explanation import explain
from fairseat.explanations.findings import Depth, Explanation
from fairseat.methods.count import Count
from fairseat.methods.evidence import Status
from fairseat.model.election import AnyElection
from fairseat.model.errors import InfeasibleQuotas
from fairseat.model.options import Request
from fairseat.report.json_objects import infeasible_object
from fairseat.report.turnout import set_aside_lines


def read_election(request: Request, client: Any) -> AnyElection:
    with console.waiting("Reading the ballots"):
        election = workflow.election_for(request, client)
    console.tell_notes([*election.notes, *set_aside_lines(election, most=20)])
    return election


def counted(count: Count) -> Result:
    with console.progress("Counting", "keeps the best so far") as listener:
        result = run(count, listener)
    by = f" by the solver {result.solver}: {result.reason}" if result.solver else ""
    console.tell(f"Counted in {result.seconds:.2f} s{by}.")
    console.tell_notes(result.evidence.notes)
    return result


def explained(result: Result, depth: Depth, time_limit: float | None = None) -> Explanation | None:
    """The explanation, or None: nothing that goes wrong here may cost the committee."""
    try:
        with console.progress("Explaining", "skips the rest") as listener:
            why = explain(result, depth=depth, time_limit=time_limit, progress=listener)
        if not why.complete and result.status in (Status.OPTIMAL, Status.COUNTED):
            console.tell("Part of the explanation is unknown. A longer --time-limit may settle it.")
        return why
    except KeyboardInterrupt:
        console.tell("The explanation was skipped.")
    except Exception as error:
        console.tell(f"The explanation failed, but the count stands ({error!r}).")
    return None


@contextmanager
def impossible_quotas_in_json(as_json: bool) -> Iterator[None]:
    try:
        yield
    except InfeasibleQuotas as error:
        if as_json:
            console.show_json(infeasible_object(error))
        raise

"""`fairseat compare`."""

from dataclasses import replace
from typing import Annotated

import typer

from fairseat.cli import console, flags, steps
from fairseat.counting.result import Stop
from fairseat.explanations.findings import Depth
from fairseat.model.errors import InputError
from fairseat.report.comparison import Counted, comparison_lines, comparison_object
from fairseat.rules.table import find_rule

_Rules = Annotated[
    list[str] | None,
    typer.Option(
        "--rule", metavar="RULE", help=f"{flags.RULE_NAMES}. Repeat it.", show_default=False
    ),
]


def compare(
    ballots: flags.Ballots,
    candidates: flags.Candidates = None,
    seats: flags.Seats = None,
    rules: _Rules = None,
    quota: flags.Quota = None,
    quotas: flags.Quotas = None,
    sitting: flags.Sitting = None,
    population: flags.Population = None,
    as_json: flags.AsJson = False,
    tie_break: flags.TieBreak = "order",
    seed: flags.Seed = None,
    time_limit: flags.TimeLimit = 60,
    gap: flags.Gap = 0,
    solver: flags.Solver = "auto",
    tighten: flags.Tighten = False,
    points: flags.Points = None,
    owa: flags.Owa = None,
    kind: flags.Kind = None,
    columns: flags.Columns = None,
    weight_column: flags.WeightColumn = None,
    sheet: flags.Sheet = None,
    encoding: flags.Encoding = None,
    approve_top: flags.ApproveTop = None,
    approve_from: flags.ApproveFrom = None,
    number_namesakes: flags.NumberNamesakes = False,
    scheduler: flags.Scheduler = None,
) -> None:
    """Show rules side by side, with and without quotas.

    Each rule gets the whole time limit.

    \b
    Example:
      fairseat compare ballots.csv --seats 7 --rule av --rule pav --rule cc
    """
    request = flags.request_from(locals())
    requests = [
        replace(request, rule=name, points=None, owa=None) for name in dict.fromkeys(rules or [])
    ]
    requests += [request] if request.chosen_rule() else []
    if not requests:
        raise InputError(
            f"Name each rule to compare with --rule. The rules are {flags.RULE_NAMES}."
        )
    counts: list[Counted] = []
    with flags.cluster_client(scheduler) as client, steps.impossible_quotas_in_json(as_json):
        election, terms = steps.read_inputs(request, client)
        for each in requests:  # a misspelt last rule must not cost the counts before it
            find_rule(each.chosen_rule(), election.kind)
        try:
            for each in requests:
                result = steps.counted(each, election, terms)
                counts.append((result, steps.explained(result, Depth.UNCONSTRAINED)))
                if result.stopped is Stop.INTERRUPTED:
                    break
        finally:
            if counts:
                _print(counts, as_json)
    is_complete = all(result.complete for result, _ in counts)
    raise typer.Exit(console.Exit.DONE if is_complete else console.Exit.UNFINISHED)


def _print(counts: list[Counted], as_json: bool) -> None:
    console.tell_notes(counts[0][0].count.resolved.notes)
    if as_json:
        console.show_json(comparison_object(counts))
    else:
        console.show(comparison_lines(counts))

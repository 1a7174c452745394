"""`fairseat check`."""

from dataclasses import replace
from typing import Annotated

import typer

from fairseat import workflow
from fairseat.cli import checker, console, flags, steps
from fairseat.explanations import outlook
from fairseat.model.errors import InputError
from fairseat.model.options import InputFiles, ReadOptions, Request
from fairseat.record.outputs import check_path
from fairseat.report.json_objects import outlook_object
from fairseat.report.terminal import outlook_lines

_Ballots = Annotated[
    str | None,
    typer.Argument(
        metavar="[BALLOTS]",
        help="Only if they list the candidates, or quotas follow the votes.",
        show_default=False,
    ),
]


@flags.with_request(
    InputFiles, "seats", "quota", "sitting", "time_limit", ReadOptions, but=["ballots"]
)
def check(
    request: Request,
    ballots: _Ballots = None,
    as_json: flags.AsJson = False,
    certificate: checker.CertificatePath = None,
    scheduler: flags.Scheduler = None,
) -> None:
    """Test the quotas before the vote.

    Says whether they can be met, who is certain to win, who cannot win, and which never bind.

    \b
    Examples:
      fairseat check --candidates candidates.csv --quotas quotas.csv --seats 7
      fairseat check ward.blt --quota "party=*:..1"
    """
    request = replace(request, ballots=ballots)
    if ballots == "" or not (ballots or request.candidates):
        raise InputError("check needs to know who stands. Give --candidates FILE, or the ballots.")
    if certificate is not None:
        check_path(certificate, request.files)
    with flags.cluster_client(scheduler) as client, steps.impossible_quotas_in_json(as_json):
        election = workflow.election_for(request, client) if request.ballots else None
        standing = election.candidates if election else workflow.candidates_for(request)
        terms = workflow.terms_for(request, standing)
        with (
            checker.certifying_impossible_quotas(certificate, request.time_limit),
            console.progress("Checking", "skips the rest") as listener,
        ):
            found = outlook.check(
                election or standing, **terms, time_limit=request.time_limit, progress=listener
            )
    console.tell_notes(found.notes)
    if certificate:
        console.tell("No certificate was made, since the quotas can be met.")
    if as_json:
        console.show_json(outlook_object(found))
    else:
        console.show(outlook_lines(found))
    raise typer.Exit(console.Exit.DONE if found.complete else console.Exit.UNFINISHED)

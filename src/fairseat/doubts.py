"""Whether a doubt about the reading of a file matters: count its rivals too, and compare."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace

from fairseat import workflow
from fairseat.count.elect import elected
from fairseat.election.election import AnyElection
from fairseat.model.errors import Choice, FairseatError
from fairseat.model.numbers import plain
from fairseat.reading.problems import MOST_ANSWERS, as_it_was_read, warning_of_guess
from fairseat.runtime.clock import Clock
from fairseat.statutes.statutes import Statutes, overlaid
from fairseat.text.messages import _, sentences
from fairseat.text.names import name_key

_SECONDS = 3
_HARMLESS = _("The other way to read it gives the same winners with the same votes.")


def with_doubts_weighed(statutes: Statutes, election: AnyElection) -> AnyElection:
    """Without the warning of each doubt that is shown to change nothing. It becomes a note."""
    if not election.doubts:
        return election
    clock = Clock(min(_SECONDS, statutes.counting.time_limit))

    def winners(rival: Choice | None) -> Hashable:
        """Each with their own total; None unless the count ends in time."""
        try:
            if clock.over():
                return None
            options = overlaid(statutes.stated, rival.options if rival else {})
            asked = replace(Statutes.of(**options), objects=statutes.objects)
            read = workflow.election_for(asked) if rival else election
            count = workflow.count_for(asked.changed(time_limit=clock.remaining), read)
            found = elected(count, lambda _: clock.over())
        except FairseatError:
            return None
        names = (name_key(count.candidates.label(at)) for at in found.committee)
        totals = (
            None if found.support is None else plain(found.support[at]) for at in found.committee
        )
        return frozenset(zip(names, totals, strict=True)) if found.stopped.is_complete else None

    own = winners(None)
    harmless = [
        doubt
        for doubt in election.doubts
        if own is not None and len(doubt.rivals) <= MOST_ANSWERS
        if all(winners(rival) == own for rival in doubt.rivals)
    ]
    told = {
        warning_of_guess(doubt): sentences(as_it_was_read(doubt), _HARMLESS) for doubt in harmless
    }
    notes = tuple(told.get(note, note) for note in election.notes)
    return replace(
        election, notes=notes, doubts=tuple(d for d in election.doubts if d not in harmless)
    )

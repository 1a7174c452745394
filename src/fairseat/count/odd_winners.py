"""Winners that suggest a misread file: numbers among names, headings, strings of other names."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from fairseat.methods.count import Count
from fairseat.model.candidates import Id
from fairseat.model.plan import Layout
from fairseat.text.messages import _, private, sentences, warning
from fairseat.text.names import name_key, quoted

_MOST_COMPARED = 2000
_NAMES_DOWN_A_COLUMN = (Layout.LONG, Layout.TOTALS, Layout.PER_RANK)
_WAY_OUT = _("The file may be misread: look at it with the command info, or give {--candidates}.")


def warnings_on_odd_winners(count: Count, winners: Iterable[Id]) -> Iterator[str]:
    """Only for a table whose candidates nobody listed."""
    reading, candidates = count.election.reading, count.candidates
    is_listed = count.statutes.files.candidates or count.statutes.objects.candidates
    if not (reading and reading.plan) or is_listed or len(candidates) > _MOST_COMPARED:
        return
    names = {name_key(str(each)) for each in candidates}
    has_words = any(not name.isdecimal() for name in names)
    headings = {name_key(each.heading) for each in reading.plan.columns if not each.name}
    for winner in map(str, winners):
        key, cause = name_key(winner), None
        pieces = [piece for piece in re.split(r"[\s,;>|/+]+", key) if piece]
        if key.isdecimal() and len(key) < 3 and has_words:
            cause = _("the winner {name} is a number, among names.", name=quoted(winner))
        elif key in headings and reading.plan.layout in _NAMES_DOWN_A_COLUMN:
            cause = _("the winner {name} is also a column's heading.", name=quoted(winner))
        elif len(pieces) > 2 and any(
            sorted(pieces) == sorted(re.split(r"[\s,;>|/+]+", n)) for n in names - {key}
        ):
            cause = _("the winner {name} is another's words in another order.", name=quoted(winner))
        if cause:
            yield warning(sentences(cause, private(_WAY_OUT)))
            return

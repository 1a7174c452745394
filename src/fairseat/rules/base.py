"""What every rule says of itself. The help, the page's menu and the reports know nothing else."""

from __future__ import annotations

from fairseat.election.election import AnyElection
from fairseat.model.ballots import Kind, negative_scores
from fairseat.model.errors import InputError
from fairseat.model.measures import Unit
from fairseat.model.numbers import Amounts
from fairseat.rules.score import Score
from fairseat.statutes.read_options import TO_APPROVALS
from fairseat.text.messages import _, option, sentences
from fairseat.text.names import quoted
from fairseat.text.phrases import either

EVERY_KIND = frozenset(Kind)
WHOLE_BALLOTS = EVERY_KIND - {Kind.TOTALS}
APPROVALS = frozenset({Kind.APPROVAL})
RANKINGS = frozenset({Kind.RANKING})
_KINDS_OF_BALLOT = {
    Kind.APPROVAL: _("approval"),
    Kind.RANKING: _("ranking"),
    Kind.SCORES: _("score"),
}


class AnyRule:
    """A rule takes ballots of its `kinds`, and menus offer it for those of them that it `suits`.

    `title` is a few words for a menu. `description` is a clause that says what the rule is for.
    `own_options` are those that it takes of the options that not every rule does.
    If it `may_elect_nobody`, an option such as "re-open nominations" stands like a candidate.
    Only one that `seats_lists` takes ballots that name party lists.
    """

    name: str
    title: str = _("Your own rule")
    description: str = ""
    kinds: frozenset[Kind] = EVERY_KIND
    suits: frozenset[Kind] = EVERY_KIND
    own_options: tuple[str, ...] = ("solver", "gap", "tighten")
    may_elect_nobody = False
    seats_lists = False

    @property
    def takes_negative_scores(self) -> bool:
        return False

    def is_offered_for(self, kind: Kind) -> bool:
        return kind in self.kinds & self.suits

    def require_ballots(self, election: AnyElection) -> None:
        """Raise an `InputError` unless the rule takes this election's ballots."""
        if election.closed_lists and not self.seats_lists:
            raise InputError(
                _(
                    "The ballots name the values of {name}, and no candidates. If those are party "
                    "lists, choose dhondt, sainte-lague or hare with {--rule}.",
                    name=quoted(election.closed_lists),
                )
            )
        may_be_negative = election.kind is Kind.SCORES and not self.takes_negative_scores
        if may_be_negative and election.summed(negative_scores):
            raise InputError(
                _(
                    "The rule {name} takes no scores below 0, and these ballots have some. Use "
                    "{--rule=sum}, or shift the scale, as with {mark}.",
                    name=self.name,
                    mark=option("mark", ("-1=0", "0=1", "1=2")),
                )
            )
        if self.kinds & {election.kind, kind_for_rules(election)}:
            return
        if election.kind is Kind.TOTALS:
            raise InputError(
                _(
                    "The rule {name} needs each voter's ballot, and this file has only totals. Use "
                    "{--rule=sum}, or give the ballots.",
                    name=self.name,
                )
            )
        taken = either(_KINDS_OF_BALLOT[kind] for kind in sorted(self.kinds - {Kind.TOTALS}))
        cause = _(
            "The rule {name} needs {taken} ballots, not {kind} ballots.",
            name=self.name,
            taken=taken,
            kind=election.kind.in_words,
        )
        way_out = _("Choose another with {--rule}.")
        if Kind.APPROVAL in self.kinds:
            way_out = _(
                "Choose another with {--rule}, or turn them into approvals with {option}.",
                option=option(TO_APPROVALS[election.kind]),
            )
        raise InputError(sentences(cause, way_out))

    def score(self, election: AnyElection, seats: int) -> Score:
        """The score that the rule gives to committees of `seats`."""
        raise InputError(
            _(
                "The rule {name} gives committees no score. Choose one that does, such as pav.",
                name=self.name,
            )
        )

    def support(self, election: AnyElection, seats: int) -> Amounts | None:
        """Each candidate's own total, whatever the rule makes of it; None if there is none."""
        return None

    def unit(self, election: AnyElection) -> Unit:
        """What `support` and the score count."""
        return Unit.POINT

    def procedure(self, election: AnyElection, seats: int) -> str:
        """How ballots are counted, in a paragraph for the voters."""
        return ""


def kind_for_rules(election: AnyElection) -> Kind:
    """Scores that are all 0 or 1 are as good as approvals."""
    return Kind.APPROVAL if election.is_approval else election.kind

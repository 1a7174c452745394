"""An election whose ballots stay on the workers of a cluster."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from fairseat.cluster.score import sharded_score
from fairseat.cluster.shard import Shard
from fairseat.cluster.tasks import DaskTasks, Future
from fairseat.model.arrays import Ints
from fairseat.model.ballots import Kind
from fairseat.model.candidates import Candidates
from fairseat.model.election import Reading
from fairseat.model.errors import InputError
from fairseat.model.numbers import Amounts, Number, plain
from fairseat.rules.additive import AdditiveScore
from fairseat.rules.score import Score
from fairseat.rules.table import AnyRule, Rule


@dataclass(frozen=True, eq=False, repr=False)
class ShardedElection:
    """Like `Election`, with `shards` (futures of `Shard`) in the place of `ballots`.

    The workers forget the shards when this object and its results are gone.
    """

    candidates: Candidates
    kind: Kind
    weight: Fraction
    is_approval: bool
    tasks: DaskTasks
    shards: Sequence[Future]
    notes: tuple[str, ...]
    voter_groups: Mapping[str, Mapping[str, Fraction]]
    reading: Reading
    seats: int | None = None
    title: str | None = None

    @property
    def voters(self) -> Number:
        """The total weight of the ballots, blanks included."""
        return plain(self.weight)

    def among(self, standing: Ints) -> ShardedElection:
        """The election in which only the candidates at the rising positions `standing` stand."""
        shards = self.tasks.each(Shard.among, self.shards, standing)
        return replace(self, candidates=self.candidates.subset(standing), shards=shards)

    def first_choices(self) -> Amounts:
        choices: Amounts = self.tasks.total(Shard.first_choices, self.shards)
        return choices

    def score_under(self, rule: AnyRule, seats: int) -> Score:
        if not isinstance(rule, Rule) or rule.owa == "monroe":
            raise InputError(
                f"The rule {rule.name} needs all ballots on one machine. Leave out --scheduler, "
                "or use an additive or OWA rule, such as sum, cc or pav."
            )
        if rule.owa_for(seats) == [1] * seats:
            return AdditiveScore(self.tasks.total(Shard.totals, self.shards, rule, seats), seats)
        scored = self.tasks.each(Shard.scored, self.shards, rule, seats)
        return sharded_score(len(self.candidates), seats, self.tasks, scored)

    def __repr__(self) -> str:
        return (
            f"Election({self.kind}, {len(self.candidates)} candidates, {self.voters} voters "
            f"in {len(self.shards)} shards)"
        )

"""Going through the ways in which lots could settle a count's ties, one way to each replay.

Each tie is taken to have a lot of its own, as statutes have it. Three things keep the ways few:
whoever was drawn by hand stays where they are, one of several clones stands for the others, and a
replay ends where it meets a state that an earlier one has passed.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, NamedTuple, TypeAlias

# Gives all that the rest of a count depends on.
State: TypeAlias = Callable[[], Hashable]


class AlreadyTried(Exception):
    """The replay has reached a state whose every ending is known."""


class Question(NamedTuple):
    """A lot `among` some names, of which this replay took the way numbered `pick`."""

    among: tuple[Any, ...]
    pick: int
    has_more: bool


@dataclass
class Draws:
    """The lots of the present replay. The first replay settles every tie as the count itself does.

    Attributes:
        drawn: Whether somebody's place was settled by hand.
        kind_of: The same for candidates whom nothing in the count can tell apart.
        keeps_order: Whether the order of election matters, and not only who is elected.
        prepared: The seats and quotas that earlier lots have led to; None until they are settled.
        context: What the counts before the present one have decided.
        clones: Sets of which only some were tried in each other's place.
    """

    drawn: Callable[[Any], bool]
    kind_of: Callable[[Any], Hashable]
    keeps_order: bool
    prepared: Hashable = None
    context: Hashable = None
    asked: list[Question] = field(default_factory=list)
    clones: set[frozenset[Any]] = field(default_factory=set)
    _picks: list[int] = field(default_factory=list)
    _seen: set[Hashable] = field(default_factory=set)

    def choose(
        self, level: Sequence[Any], wanted: int, state: State | None, may_decline: bool = False
    ) -> list[int]:
        """Where in `level` the `wanted` are, who by default are the first.

        If it `may_decline`, the default is that none wins but those who were drawn by hand.
        """
        free = [at for at, name in enumerate(level) if not self.drawn(name)]
        fixed = [at for at in range(wanted) if at not in free]
        if len(fixed) == wanted or len(fixed) + len(free) == wanted:
            return list(range(wanted))
        if len(self.asked) >= len(self._picks):
            self._picks.append(0)
            if state is not None:
                key = self.prepared, self.context, frozenset(level), wanted, state()
                if key in self._seen:
                    raise AlreadyTried
                self._seen.add(key)
        kinds = [self.kind_of(level[at]) for at in free]
        for kind in set(kinds):
            self.clones.add(
                frozenset(level[a] for a, k in zip(free, kinds, strict=True) if k == kind)
            )
        pick = self._picks[len(self.asked)]
        ways: list[list[int]] = [[]] if may_decline else []
        ways += islice(_unlike_choices(free, kinds, wanted - len(fixed)), pick + 2)
        among = tuple(level[at] for at in free)
        self.asked.append(Question(among, pick, len(ways) > pick + 1))
        return sorted(fixed + ways[pick])

    def elected(self, order: Sequence[Any]) -> Hashable:
        """As much of those elected so far as belongs in a state."""
        return tuple(order) if self.keeps_order else frozenset(order)

    def start_over(self) -> None:
        self.asked, self._picks, self._seen, self.context = [], [], set(), None

    def advance(self) -> bool:
        """Get ready for the next replay; False if there is none."""
        while self.asked and not self.asked[-1].has_more:
            self.asked.pop()
        self._picks = [question.pick for question in self.asked]
        if self._picks:
            self._picks[-1] += 1
        self.asked, self.prepared, self.context = [], None, None
        return bool(self._picks)


def _unlike_choices(items: list[int], kinds: list[Hashable], size: int) -> Iterator[list[int]]:
    """The first items, and then one choice for each other mixture of kinds."""
    waiting: list[tuple[list[int], int, Collection[Hashable]]] = [([], 0, frozenset())]
    while waiting:
        chosen, at, closed = waiting.pop()
        while at < len(items) and kinds[at] in closed:
            at += 1
        if len(chosen) == size:
            yield chosen
        elif len(chosen) + sum(kind not in closed for kind in kinds[at:]) >= size:
            # Once one of a kind is left out, so are the later ones.
            waiting.append((chosen, at + 1, {*closed, kinds[at]}))
            waiting.append(([*chosen, items[at]], at + 1, closed))

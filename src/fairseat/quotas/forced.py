"""Who must win and who cannot, and which quotas follow from the others."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

import numpy as np

from fairseat.model.arrays import PIECE, Ints, Mask
from fairseat.model.errors import NoCommitteeInTime
from fairseat.quotas.candidate_types import Kinds
from fairseat.quotas.conflicts import irreducible
from fairseat.runtime.clock import Clock


class Fates:
    """For each kind, what is proved so far. `seating` is one that meets the quotas."""

    def __init__(self, kinds: Kinds, seating: Ints) -> None:
        self.kinds = kinds
        self.can_win, self.can_lose = seating > 0, seating < kinds.sizes
        self.certain, self.impossible = np.zeros((2, len(seating)), bool)
        self._first = seating
        self._terms = kinds.terms()

    @property
    def unknown(self) -> Mask:
        return ~(self.can_win & self.can_lose) & ~self.certain & ~self.impossible

    def settle(self, clock: Clock, asked: Mask | bool = True) -> None:
        """Decide the `asked` kinds, as far as time allows.

        Each question covers all that are open: a committee settles some, and a refusal the rest.
        """
        with suppress(NoCommitteeInTime):
            self._witness(self._first, clock)
            while (doubtful := asked & ~self.can_lose).any():
                full = int(self.kinds.sizes[doubtful].sum())
                if not self._search(-doubtful.astype(np.int64), -full, clock):
                    self.certain |= doubtful
                    break
            while (doubtful := asked & ~self.can_win).any():
                if not self._search(doubtful.astype(np.int64), 0, clock):
                    self.impossible |= doubtful
                    break

    def _search(self, gains: Ints, above: int, clock: Clock) -> bool:
        if clock.over():
            raise NoCommitteeInTime
        seating = self.kinds.find(self._terms, clock, gains, above)
        if seating is not None:
            self._witness(seating, clock)
        return seating is not None

    def _witness(self, seating: Ints, clock: Clock) -> None:
        """Learn from a seating, and from all that are one exchange away from it."""
        quotas = self.kinds.quotas
        seated, spare = np.flatnonzero(seating), np.flatnonzero(seating < self.kinds.sizes)
        self.can_win[seated] = self.can_lose[spare] = True
        counts = self.kinds.counts(seating)
        full, scarce = counts >= quotas.upper, counts <= quotas.lower
        for leavers in _batches(seated, len(quotas)):
            leaving = quotas.membership(leavers)
            risks = np.hstack([~leaving & full, leaving & scarce]).astype(np.float32)
            for entrants in _batches(spare, max(len(quotas), len(leavers))):
                if clock.over():
                    return
                joining = quotas.membership(entrants)
                allowed = risks @ np.hstack([joining, ~joining]).T.astype(np.float32) == 0
                self.can_lose[leavers] |= allowed.any(axis=1)
                self.can_win[entrants] |= allowed.any(axis=0)

    def blame(self, kind: int, is_certain: bool, clock: Clock) -> tuple[list[int], bool]:
        """Quotas that seal the fate of a certain or impossible kind, and whether all are needed."""
        kinds, size = self.kinds, int(self.kinds.sizes[kind])
        opposite = (0, size - 1) if is_certain else (1, size)

        def seal(kept: list[int]) -> bool:
            return kinds.find(kinds.terms(kept).with_kind(kind, *opposite), clock) is None

        # The kind's own groups make the plainest reason, so they are tried alone and dropped last.
        own = [at for at in kinds.quotas.groups_of(kind).tolist() if kinds.restrictive[at]]
        with suppress(NoCommitteeInTime):
            for group in own:
                if seal([group]):
                    return irreducible([group], seal, clock)
        others = np.setdiff1d(np.flatnonzero(kinds.restrictive), own).tolist()
        needed, is_irreducible = irreducible(own + others, seal, clock)
        return sorted(needed), is_irreducible


def _batches(kinds: Ints, width: int) -> list[Ints]:
    length = max(1, PIECE // max(1, width))
    return [kinds[at : at + length] for at in range(0, len(kinds), length)]


def needless_quotas(kinds: Kinds, clock: Clock) -> Iterator[tuple[int, list[int] | None]]:
    """Each quota's number with quotas that it follows from, or with None if it can bind.

    Those that follow can be dropped all together; of two that say the same, the earlier stays.
    The quotas that time did not allow for are left out.
    """
    yield from ((group, []) for group in np.flatnonzero(~kinds.restrictive).tolist())
    terms, kept = kinds.terms(), kinds.restrictive.copy()

    def follows(group: int, others: Ints | list[int]) -> bool:
        below = kinds.floor[group], terms.lower[group] - 1
        above = terms.upper[group] + 1, kinds.ceiling[group]
        given = kinds.terms(others)
        return all(
            kinds.find(given.with_group(group, *broken), clock) is None for broken in (above, below)
        )

    needless = []
    with suppress(NoCommitteeInTime):
        for group in np.flatnonzero(kept)[::-1].tolist():
            if clock.over():
                break
            others = np.flatnonzero(kept)
            if follows(group, others[others != group]):
                kept[group] = False
                needless.append(group)
            else:
                yield group, None
    for group in needless:
        causes, _ = irreducible(np.flatnonzero(kept).tolist(), partial(follows, group), clock)
        yield group, causes

"""The solvers by name. Each is the `SOLVER` of its module, loaded when needed."""

from __future__ import annotations

import importlib
from typing import NamedTuple

from fairseat.model.errors import InputError
from fairseat.model.text import did_you_mean, quoted
from fairseat.solvers.base import Solver


class Listed(NamedTuple):
    module: str
    description: str


SOLVERS = {
    "branch-and-bound": Listed("exact.branch_and_bound", "Lagrangian bounds in a tree; exact"),
    "greedy": Listed("heuristics.greedy", "lazy greedy and swaps; meets all quotas, with a bound"),
    "milp": Listed("exact.milp", "an integer program on HiGHS; exact"),
    "brute-force": Listed("exact.brute_force", "tries every committee; exact"),
    "disjoint-additive": Listed("paper.disjoint_additive", "Theorem 23: disjoint groups; exact"),
    "matching": Listed("paper.matching", "Theorem 21: two groups a candidate; exact"),
    "type-vectors": Listed("paper.type_vectors", "Theorem 20: all ways to share among few groups"),
    "degree-one": Listed("paper.degree_one", "Theorem 18: rounding, for disjoint groups"),
    "swap-rounding": Listed("paper.swap_rounding", "Theorem 14: rounding; may break quotas"),
    "upper-greedy": Listed("paper.upper_greedy", "Theorem 16: maxima only; may double one"),
    "upper-rounding": Listed("paper.upper_rounding", "Theorem 16: large maxima; may double one"),
    "lower-cover": Listed("paper.lower_cover", "Theorem 17: a greedy cover, for minima only"),
}


def solver_named(name: str) -> Solver:
    if name not in SOLVERS:
        hint = did_you_mean(name, ["auto", *SOLVERS])
        names = ", ".join(["auto", *SOLVERS])
        raise InputError(f"{quoted(name)} is not a solver.{hint} The solvers are {names}.")
    solver: Solver = importlib.import_module(f"fairseat.solvers.{SOLVERS[name].module}").SOLVER
    return solver

"""The solvers by name. Each is the `SOLVER` of its module, loaded when needed."""

from __future__ import annotations

import importlib

from fairseat.model.errors import InputError
from fairseat.model.text import did_you_mean, quoted
from fairseat.solvers.base import Solver

SOLVERS = {
    "branch-and-bound": "exact.branch_and_bound",
    "greedy": "heuristics.greedy",
    "milp": "exact.milp",
    "brute-force": "exact.brute_force",
    "disjoint-additive": "paper.disjoint_additive",
    "matching": "paper.matching",
    "type-vectors": "paper.type_vectors",
    "degree-one": "paper.degree_one",
    "swap-rounding": "paper.swap_rounding",
    "upper-greedy": "paper.upper_greedy",
    "upper-rounding": "paper.upper_rounding",
    "lower-cover": "paper.lower_cover",
}


def solver_named(name: str) -> Solver:
    if name not in SOLVERS:
        hint = did_you_mean(name, ["auto", *SOLVERS])
        names = ", ".join(["auto", *SOLVERS])
        raise InputError(f"{quoted(name)} is not a solver.{hint} The solvers are {names}.")
    solver: Solver = importlib.import_module(f"fairseat.solvers.{SOLVERS[name]}").SOLVER
    return solver

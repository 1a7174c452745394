"""Table 4 of Celis, Huang and Vishnoi, "Multiwinner Voting with Fairness Constraints" (2018)."""

from __future__ import annotations

from typing import NamedTuple

VOTERS, CANDIDATES, SEATS = 400, 120, 12


class Figures(NamedTuple):
    gini_mean: float
    gini_sd: float
    percent_of_optimum: float


TABLE_4 = {
    ("sntv", "unconstrained"): Figures(0.24, 0.09, 100),
    ("sntv", "voters"): Figures(0, 0, 97.0),
    ("sntv", "candidates"): Figures(0.125, 0, 94.2),
    ("sntv", "relax"): Figures(0.01, 0.02, 97.0),
    ("sntv", "random"): Figures(0.22, 0.09, 37.1),
    ("bloc", "unconstrained"): Figures(0.28, 0.1, 100),
    ("bloc", "voters"): Figures(0, 0, 91.6),
    ("bloc", "candidates"): Figures(0.125, 0, 88.4),
    ("bloc", "relax"): Figures(0.0, 0.0, 91.6),
    ("bloc", "random"): Figures(0.22, 0.09, 61.9),
    ("k-borda", "unconstrained"): Figures(0.24, 0.09, 100),
    ("k-borda", "voters"): Figures(0, 0, 98.9),
    ("k-borda", "candidates"): Figures(0.125, 0, 99.3),
    ("k-borda", "relax"): Figures(0.11, 0.04, 99.3),
    ("k-borda", "random"): Figures(0.22, 0.09, 72.6),
    ("alpha-cc", "unconstrained"): Figures(0.15, 0.06, 100),
    ("alpha-cc", "voters"): Figures(0, 0, 100),
    ("alpha-cc", "candidates"): Figures(0.125, 0, 100),
    ("alpha-cc", "relax"): Figures(0.1, 0.05, 100),
    ("alpha-cc", "random"): Figures(0.22, 0.09, 73.5),
    ("beta-cc", "unconstrained"): Figures(0.11, 0.06, 100),
    ("beta-cc", "voters"): Figures(0, 0, 100),
    ("beta-cc", "candidates"): Figures(0.125, 0, 100),
    ("beta-cc", "relax"): Figures(0.07, 0.06, 100),
    ("beta-cc", "random"): Figures(0.22, 0.09, 95.8),
}

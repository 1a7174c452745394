"""Solvers that prove the optimum for whole families of rules."""

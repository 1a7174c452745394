"""How many random cases a property test tries."""

import os

import pytest

IS_LONG = bool(os.environ.get("FAIRSEAT_LONG"))
long_only = pytest.mark.skipif(not IS_LONG, reason="only make test-long runs it")


def number_of_seeds(most):
    """All of `most` under `make test-long`, and else a sixth. FAIRSEAT_SEEDS sets any number."""
    return int(os.environ.get("FAIRSEAT_SEEDS", most if IS_LONG else most // 6))


def seeds(most):
    return range(number_of_seeds(most))

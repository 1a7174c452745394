import os

import numpy as np
import pytest

from fairseat.runtime.compilation import compiled


def entry(array, at):
    return array[at]


@pytest.mark.skipif(os.environ.get("NUMBA_BOUNDSCHECK") != "1", reason="run by `make test-bounds`")
def test_kernels_are_compiled_with_bounds_checks():
    with pytest.raises(IndexError):
        compiled(entry)(np.zeros(2), 2)

import os
import subprocess
import sys

import numpy as np
import pytest

from fairseat.runtime.compilation import compiled


def entry(array, at):
    return array[at]


@pytest.mark.skipif(os.environ.get("NUMBA_BOUNDSCHECK") != "1", reason="run by `make test-bounds`")
def test_kernels_are_compiled_with_bounds_checks():
    with pytest.raises(IndexError):
        compiled(entry)(np.zeros(2), 2)


PROGRAM = """
import pathlib, sys
from fairseat.runtime import compilation

def double(number):
    return 2 * number

def fresh_kernel():
    compilation._compiled.cache_clear()
    double.__qualname__ = "double"
    kernel = compilation.compiled(double)
    assert kernel(21) == 42
    return kernel

fresh_kernel()
for pattern in ("*.nbi", "*.nbc"):
    [file] = pathlib.Path(sys.argv[1]).rglob(pattern)
    for damage in (b"", file.read_bytes()[:40], b"no pickle"):
        file.write_bytes(damage)
        assert not fresh_kernel().stats.cache_hits
        assert fresh_kernel().stats.cache_hits
for pattern in ("*.nbc", "*.nbi"):  # nobody can write a file where a folder is
    [file] = pathlib.Path(sys.argv[1]).rglob(pattern)
    file.unlink()
    file.mkdir()
    assert not fresh_kernel().stats.cache_hits
"""


def test_a_damaged_cache_is_mended_and_an_unwritable_one_is_done_without(tmp_path):
    (tmp_path / "program.py").write_text(PROGRAM)
    cache = str(tmp_path / "cache")
    environment = {**os.environ, "NUMBA_CACHE_DIR": cache}
    subprocess.run([sys.executable, tmp_path / "program.py", cache], env=environment, check=True)

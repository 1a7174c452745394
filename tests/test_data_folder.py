"""With a folder of real elections, a test that misses its file fails and is not skipped."""

import os
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.parametrize("folder", ["empty", "absent"])
def test_missing_files_fail(tmp_path, folder):
    (tmp_path / "empty").mkdir()
    run = subprocess.run(
        [sys.executable, "-m", "pytest", "-qx", "-p", "no:cacheprovider", "test_known_answers.py"],
        cwd=Path(__file__).parent,
        env=os.environ | {"FAIRSEAT_DATA": str(tmp_path / folder)},
        capture_output=True,
        text=True,
        check=False,
    )
    assert run.returncode != 0
    assert {"empty": "has no file", "absent": "are not at"}[folder] in run.stdout

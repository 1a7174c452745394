"""Finding a record's inputs, and checking that they are the files that were counted."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Mapping
from pathlib import Path, PureWindowsPath
from typing import Any

from fairseat.model.errors import InputError
from fairseat.model.origin import Fingerprint
from fairseat.model.text import counted, quoted
from fairseat.reading.fingerprints import files_behind, sha256_of
from fairseat.record.findings import Finding, Outcome

_LARGEST_CONVERTED = 50 * 2**20


def check_inputs(
    inputs: Mapping[str, Fingerprint], folder: Path
) -> tuple[dict[str, Any], list[Finding]]:
    """Where each input is now, and whether it is unchanged."""
    paths: dict[str, Any] = {}
    findings = {}
    for role in sorted(inputs, key=lambda role: role != "candidates"):
        if inputs[role].files:
            found = _check_several(role, inputs[role], folder, paths.get("candidates"))
        else:
            found = _check_one(role, inputs[role], folder)
        paths[role], findings[role] = found
    return paths, [findings[role] for role in inputs]


def _check_one(role: str, recorded: Fingerprint, folder: Path) -> tuple[str, Finding]:
    # Files that were sent by mail lose their folders. Without a hash, only a neighbour is read.
    beside = folder / PureWindowsPath(recorded.path).name
    places = [folder / recorded.path, beside] if recorded.sha256 else [beside]
    path = next((place for place in places if os.path.isfile(place)), None)
    name = f"The {role} file {quoted(recorded.path)}"
    if path is None:
        raise InputError(f"{name} is missing. Put it in the same folder as the record.")
    if recorded.sha256 is None:
        sentence = f"{name} has no fingerprint in the record, so it may not be the one counted."
        return str(path), Finding(role, Outcome.UNCONFIRMED, sentence)
    found = sha256_of(path)
    if found is None:
        raise InputError(f"{name} cannot be read. Check its permissions.")
    if found == recorded.sha256:
        return str(path), Finding(role, Outcome.CONFIRMED, f"{name} is unchanged.")
    sentence = f"{name} has changed: its SHA-256 is not the one in the record."
    if _differs_in_line_ends(path, recorded.sha256):
        sentence += " Only its line ends differ, as after a copy by git or mail. Get the original."
    return str(path), Finding(role, Outcome.DIFFERENT, sentence)


def _differs_in_line_ends(path: Path, sha256: str) -> bool:
    if path.stat().st_size > _LARGEST_CONVERTED:
        return False
    unix = path.read_bytes().replace(b"\r\n", b"\n")
    return any(
        hashlib.sha256(form).hexdigest() == sha256 for form in (unix, unix.replace(b"\n", b"\r\n"))
    )


def _check_several(
    role: str, recorded: Fingerprint, folder: Path, candidates: str | None
) -> tuple[str, Finding]:
    path = os.path.normpath(folder / recorded.path)
    hashes = {os.path.normpath(folder / file.path): file.sha256 for file in recorded.files}
    name = f"the {role} in {quoted(recorded.path)}"
    if not any(map(os.path.isfile, hashes)):
        raise InputError(f"The files of {name} are missing. That path starts at the record.")
    present = set(map(os.path.normpath, files_behind(path, candidates)))
    changes = {
        "missing": hashes.keys() - present,
        "added": present - hashes.keys(),
        "changed": {file for file in present & hashes.keys() if sha256_of(file) != hashes[file]},
    }
    told = [
        f"{len(files)} {change}, such as {quoted(os.path.basename(min(files)))}"
        for change, files in changes.items()
        if files
    ]
    if told:
        return path, Finding(role, Outcome.DIFFERENT, f"Files of {name}: {'; '.join(told)}.")
    return path, Finding(
        role, Outcome.CONFIRMED, f"No change in {name} ({counted(len(hashes), 'file')})."
    )

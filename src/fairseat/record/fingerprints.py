"""The inputs of a count by path and SHA-256."""

from __future__ import annotations

import hashlib
import os
from dataclasses import dataclass
from pathlib import Path, PurePath

from fairseat.reading.files import names_files
from fairseat.record.request import Request
from fairseat.workflow import files_of

# Hashing a stream would use it up, and its path means nothing later.
_STREAMS = ("/dev/stdin", "/dev/fd/", "/proc/")


@dataclass(frozen=True)
class Fingerprint:
    """A folder or pattern has `files` in place of a hash; a pipe or an address has neither."""

    path: str
    sha256: str | None = None
    files: tuple[Fingerprint, ...] = ()

    @staticmethod
    def take(path: str, candidates: str | None = None) -> Fingerprint:
        if is_address(path) or path.startswith(_STREAMS):
            return Fingerprint(path)
        if os.path.isfile(path):
            return Fingerprint(path, sha256_of(path))
        files = tuple(Fingerprint(file, sha256_of(file)) for file in files_behind(path, candidates))
        return Fingerprint(path, files=files)

    @property
    def leaves(self) -> tuple[Fingerprint, ...]:
        return self.files or (self,)

    def seen_from(self, folder: str | Path) -> Fingerprint:
        """With paths relative to `folder`; just the name where no such path would last."""
        if self.sha256 is None and not self.files:
            # An address may hold a password before its host, or a token after a question mark.
            name = self.path.partition("?")[0].rstrip("/").rpartition("/")[2].rpartition("@")[2]
            return Fingerprint(name.rpartition(":")[2] or "input")
        parent, name = os.path.split(os.path.abspath(self.path))
        try:
            path = os.path.relpath(
                os.path.join(os.path.realpath(parent), name), os.path.realpath(folder)
            )
        except ValueError:  # on another of Windows's drives
            path = name
        files = tuple(file.seen_from(folder) for file in self.files)
        return Fingerprint(PurePath(path).as_posix(), self.sha256, files)


def fingerprints(request: Request) -> dict[str, Fingerprint]:
    """Take them before reading, so that they are of the bytes that are counted."""
    return {
        role: Fingerprint.take(path, request.candidates) for role, path in request.files.items()
    }


def is_address(path: str) -> bool:
    return "://" in path or "::" in path


def files_behind(path: str, candidates: str | None = None) -> list[str]:
    """The local files that reading `path` opens. A folder's file of `candidates` is left out."""
    if os.path.isfile(path):
        return [path]
    return files_of(path, candidates) if names_files(path) and not is_address(path) else []


def sha256_of(path: str | Path) -> str | None:
    try:
        with open(path, "rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:  # reading it for the count gives the message
        return None

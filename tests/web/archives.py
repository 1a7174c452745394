"""Opening the archive that the page gives."""

import io
import json
import zipfile

from fairseat.audit.verification import verify
from fairseat.certificates import checker_source


def unpacked(content, folder):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        archive.extractall(folder)
    return folder


def verified_record(folder):
    """The archive has a certificate, unless its count was in rounds or of several contests."""
    record = json.loads((folder / "result.json").read_text())
    has_none = "contests" in record or record["status"] == "counted"
    certificate = None if has_none else folder / "certificate.json"
    assert verify(folder / "result.json", certificate=certificate).status == "confirmed"
    if certificate:
        assert (folder / "checker.py").read_text() == checker_source()
        assert "checker.py certificate.json" in (folder / "report.html").read_text("utf-8")
    else:
        assert "No certificate was made, since" in (folder / "README.txt").read_text("utf-8")
    return record


def packed(folder, prefix=""):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for path in folder.iterdir():
            archive.write(path, prefix + path.name)
    return content.getvalue()

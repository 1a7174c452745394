"""Opening the archive that the page gives."""

import io
import json
import zipfile

from fairseat.record.verification import verify
from tests.web.driving import settled


def unpacked(content, folder):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        archive.extractall(folder)
    return folder


def verified_record(folder):
    assert verify(str(folder / "result.json")).status == "confirmed"
    return json.loads((folder / "result.json").read_text())


def count_and_verify(client, folder):
    """Count, unpack the archive into `folder` and verify it; its record."""
    settled(client)
    client.post("/api/count").raise_for_status()
    count = settled(client)["count"]
    assert count.get("written"), count
    archive = client.get(f"/api/count/{count['id']}/election.zip")
    return verified_record(unpacked(archive.content, folder))

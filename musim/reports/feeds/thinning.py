"""Taking the bulky tables out of a past feed, which stays a valid package of what was issued."""

import json
from pathlib import Path

from musim.disk import write_whole
from musim.errors import MusimError, system_reason
from musim.reports.feeds.manifest import MANIFEST, checksum, listed_in, manifest_bytes

# Every later feed has these again, brought up to date, or else the store has them.
BULKY = (
    *("accuracy", "accuracy_recent", "accuracy_outlooks", "accuracy_classes", "class_table", "seasonal_skill"),
    *("members", "fits", "observations", "track_record"),
)


def thin_feed(folder: Path) -> None:
    """Delete the bulky tables that the folder's manifest lists, and then their entries. One that was edited stays."""
    files = {f"{name}.{ending}" for name in BULKY for ending in ("csv", "json", "parquet")}
    try:
        bulky = {name: expected for name, expected in listed_in(folder).items() if name in files}
        if not bulky:
            return
        for name, expected in bulky.items():
            if (folder / name).exists() and checksum(folder / name) == expected:
                (folder / name).unlink()
        package = json.loads((folder / MANIFEST).read_bytes())
        package["resources"] = [resource for resource in package["resources"] if resource["path"] not in bulky]
        package["musim"]["removed"] = sorted(bulky)
        write_whole(folder / MANIFEST, manifest_bytes(package))
    except OSError as error:
        raise MusimError.of(str(error.filename or folder), "feeds.not_thinned", reason=system_reason(error)) from error

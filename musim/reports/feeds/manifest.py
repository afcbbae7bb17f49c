"""`datapackage.json`: a Frictionless data package that lists every file of a feed with its checksum."""

import json
import re
from collections.abc import Mapping, Sequence
from pathlib import Path, PurePosixPath
from typing import Any

from musim.columns.base import Column
from musim.disk import checksum as checksum_of_bytes
from musim.disk import checksum_of
from musim.reports.feeds.catalogue import FEEDS, Feed
from musim.reports.publication import Publication
from musim.reports.table_files import Dialect
from musim.settings.secrets import names_a_secret

MANIFEST = "datapackage.json"
MEDIA_TYPES = {
    "csv": "text/csv",
    "docx": "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
    "geojson": "application/geo+json",
    "html": "text/html",
    "json": "application/json",
    "parquet": "application/vnd.apache.parquet",
    "png": "image/png",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "xml": "application/xml",
}
# The standard cannot say that a file is no table, and Python's `frictionless` takes "xlsx" and "parquet" for tables: it
# then fails on the workbook's headings, and checks no checksum. Under these names it checks them as plain files.
FORMAT_NAMES = {"parquet": "Parquet", "xlsx": "XLSX"}
# Who is told, and who else gets a copy, does not bear on the numbers and is no business of a reader.
PRIVATE_SECTIONS = ("channels", "destinations")


def write_manifest(publication: Publication, folder: Path, files: Sequence[str], dialect: Dialect) -> None:
    """Write the manifest of `files`, which are already in `folder`."""
    settings = {key: value for key, value in publication.settings.items() if key not in PRIVATE_SECTIONS}
    package = {
        "profile": "data-package",
        "name": f"musim-{publication.origin}",
        "title": publication.title,
        "version": f"{publication.origin}.{publication.run}",
        "created": publication.created.isoformat(timespec="seconds"),
        "sources": [{"title": credit} for credit in publication.credits],
        "musim": {
            "version": publication.version,
            "origin": publication.origin,
            "run": publication.run,
            "current_month": publication.current_month,
            "language": publication.language,
            "units": {name: publication.variables[name].unit for name in _variables_in(publication)},
            "settings": _public(settings),
            "inputs": publication.inputs[["arrival", "file", "checksum"]].to_dict("records"),
            "office_files": _checksums({"boundaries": publication.boundaries, "template": publication.template}),
        },
        "resources": [_resource(folder, name, dialect) for name in files],
    }
    (folder / MANIFEST).write_bytes(manifest_bytes(package))


def manifest_bytes(package: Mapping[str, Any]) -> bytes:
    """A manifest as it is written."""
    return json.dumps(package, ensure_ascii=False, indent=1, default=str).encode() + b"\n"


def checksum(path: Path) -> str:
    """A file's checksum as a manifest spells it."""
    return f"sha256:{checksum_of(path)}"


def listed(manifest: bytes) -> dict[str, str]:
    """Each file's checksum by its path, or nothing if this is not a manifest of Musim's.

    Listed files get deleted, so a manifest that points outside its folder counts as foreign.
    """
    try:
        package = json.loads(manifest)
        files = {resource["path"]: resource["hash"] for resource in package["resources"]}
        return files if "musim" in package and all(map(_stays_inside, files)) else {}
    except (ValueError, KeyError, TypeError):
        return {}


def listed_in(folder: Path) -> dict[str, str]:
    """`listed` for a folder's manifest, or nothing if it has none."""
    return listed((folder / MANIFEST).read_bytes()) if (folder / MANIFEST).is_file() else {}


def matches(path: Path, expected: str) -> bool:
    """Whether a file has that checksum. One that cannot be read, as under another program's lock, has not."""
    try:
        return checksum(path) == expected
    except OSError:
        return False


def damaged(folder: Path) -> list[str]:
    """The files that are absent or differ from the manifest, or the manifest itself if it is absent or unreadable."""
    files = listed_in(folder)
    return [name for name, expected in files.items() if not matches(folder / name, expected)] if files else [MANIFEST]


def _checksums(files: Mapping[str, bytes | None]) -> dict[str, str]:
    return {name: checksum_of_bytes(data) for name, data in files.items() if data is not None}


def _stays_inside(name: str) -> bool:
    return not re.search(r"[\\:]", name) and not {"", ".", ".."} & set(name.split("/"))


def _variables_in(publication: Publication) -> list[str]:
    return sorted({*publication.observations["variable"].unique(), *publication.forecasts["variable"].unique()})


def _public(setting: Any) -> Any:
    """Settings without whatever could be a secret: values under such names, and a URL's login and query."""
    if isinstance(setting, Mapping):
        return {key: "***" if names_a_secret(str(key)) else _public(value) for key, value in setting.items()}
    if isinstance(setting, list | tuple):
        return [_public(value) for value in setting]
    if isinstance(setting, str) and "://" in setting:
        return re.sub(r"(?<=://).*@|\?.*", "", setting)
    return setting


def _resource(folder: Path, name: str, dialect: Dialect) -> dict[str, Any]:
    """One file's entry. Only CSV is declared a table, because Frictionless needs plug-ins to open the other formats."""
    path = PurePosixPath(name)
    ending = path.suffix[1:]
    resource: dict[str, Any] = {
        "name": re.sub(r"[^a-z0-9._/-]", "-", name.lower()).removesuffix(".csv"),
        "path": name,
        "format": FORMAT_NAMES.get(ending, ending),
        **({"mediatype": MEDIA_TYPES[ending]} if ending in MEDIA_TYPES else {}),
        "bytes": (folder / name).stat().st_size,
        "hash": checksum(folder / name),
    }
    feed = next((feed for feed in FEEDS if name == f"{feed.table.name}.{ending}"), None)
    if feed and ending == "csv":
        # Version 1 of the standard knows a table by its `profile`, and version 2 by its `type`.
        resource |= {"profile": "tabular-data-resource", "type": "table", "description": feed.table.meaning}
        resource |= {"encoding": "utf-8", "dialect": {"delimiter": dialect.delimiter, "doubleQuote": True}}
        resource["schema"] = _schema(feed, dialect.decimal)
    elif feed and ending in ("json", "parquet"):
        resource |= {"description": feed.table.meaning, "columns": _schema(feed, ".")["fields"]}
    return resource


def _schema(feed: Feed, decimal: str) -> dict[str, Any]:
    return {"fields": [_field(column, decimal) for column in feed.table.columns], "primaryKey": list(feed.key)}


def _field(column: Column, decimal: str) -> dict[str, str]:
    field = {"name": column.name, "type": column.type, "description": column.meaning}
    if column.unit:
        field["unit"] = column.unit
    if column.type == "number" and decimal != ".":
        field["decimalChar"] = decimal
    return field

"""Copies of a feed for other people's systems, in a folder or at any fsspec URL."""

import warnings
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import fsspec

from musim.errors import MusimError, MusimWarning
from musim.reports.feeds import MANIFEST, install_feed, write_feed
from musim.reports.feeds.manifest import listed
from musim.reports.feeds.selecting import select
from musim.reports.publication import Publication
from musim.reports.table_files import Dialect
from musim.settings.feeds import Destination, FeedSettings
from musim.translations.text import Text, edited
from tasks.context.secrecy import from_environment, withheld_logs, without_secrets


def upload(
    publication: Publication, destination: Destination, feed_settings: FeedSettings, project_root: Path, *, latest: bool
) -> None:
    """Send the destination's part of a publication to `<url>/<origin>/`, and if `latest`, to `<url>/latest/` too."""
    place = Text("feeds.destination", name=destination.name)
    url = destination.url or from_environment(destination.url_env or "", place)
    hidden = {option: from_environment(name, place) for option, name in destination.options_env.items()}
    folders = [publication.origin, "latest"] if latest else [publication.origin]
    with TemporaryDirectory(prefix="musim-") as temporary:
        scratch = Path(temporary)
        files = _write(_part_for(destination, publication, place), destination, feed_settings, scratch)
        try:
            if "://" in url and not url.startswith("file://"):
                with withheld_logs():
                    _send(scratch, files, url, destination.options | hidden, folders)
            else:
                root = _folder(url, project_root)
                for folder in folders:
                    install_feed(scratch, root / folder)
            return
        except Exception as error:  # noqa: BLE001
            # Each file system raises its own kinds, and their texts may quote a URL or a key.
            cause, remedy = _explained(error, [*hidden.values(), *([] if destination.url else [url])])
    # Raised out here, so that it carries no other exception into a traceback.
    raise MusimError(place, cause, remedy)


def _part_for(destination: Destination, publication: Publication, place: str) -> Publication:
    part = select(publication, destination.stations, destination.variables)
    found = {*part.observations["station"].unique(), *part.observations["variable"].unique()}
    lacking = ", ".join(name for name in (*destination.stations, *destination.variables) if name not in found)
    if lacking and not found:
        raise MusimError.of(place, "feeds.no_series", names=lacking)
    if lacking:
        cause = Text("feeds.no_series", names=lacking)
        warnings.warn(Text("feeds.at_place", place=place, cause=cause), MusimWarning, stacklevel=2)
    return replace(part, language=destination.language or publication.language)


def _write(part: Publication, destination: Destination, settings: FeedSettings, scratch: Path) -> list[str]:
    own = settings.model_copy(update={"formats": destination.formats or settings.formats})
    return write_feed(part, scratch, own, Dialect(destination.delimiter, destination.decimal, destination.bom))


def _folder(url: str, project_root: Path) -> Path:
    path = fsspec.url_to_fs(url)[1] if url.startswith("file://") else url
    project = project_root.resolve()
    root = (project / Path(path).expanduser()).resolve()
    if root == project / "feeds" or any(root.is_relative_to(project / own) for own in ("inbox", "store")):
        raise MusimError.of(url, "feeds.own_folder")
    return root


def _send(scratch: Path, files: list[str], url: str, options: dict[str, Any], folders: list[str]) -> None:
    # A cached file system would outlive its connection and its listings under `musim serve`.
    system, root = fsspec.url_to_fs(url, skip_instance_cache=True, **options)
    for folder in folders:
        remote = f"{root.rstrip('/')}/{folder}"
        earlier = listed(system.cat_file(f"{remote}/{MANIFEST}")) if system.exists(f"{remote}/{MANIFEST}") else {}
        for parent in sorted({f"{remote}/{name}".rpartition("/")[0] for name in files}):
            _make_folder(system, parent)
        for name in files[:-1]:
            system.put_file(str(scratch / name), f"{remote}/{name}")
        for name in sorted(set(earlier) - set(files)):
            if system.exists(f"{remote}/{name}"):
                system.rm(f"{remote}/{name}")
        system.put_file(str(scratch / MANIFEST), f"{remote}/{MANIFEST}")


def _make_folder(system: Any, folder: str) -> None:
    """Make a remote folder, but not in an object store, where that would create a bucket whose name was mistyped."""
    if not {"s3", "gcs", "abfs"} & set([system.protocol] if isinstance(system.protocol, str) else system.protocol):
        system.makedirs(folder, exist_ok=True)


def _explained(error: Exception, secrets: list[str]) -> tuple[str, str]:
    if isinstance(error, MusimError):
        cause = Text("feeds.at_place", place=error.place, cause=error.cause)
        return edited(cause, lambda part: without_secrets(part, secrets)), error.remedy
    detail = " ".join(without_secrets(str(error), secrets).split())[:300].rstrip(".")
    remedy = Text("feeds.install_package" if isinstance(error, ImportError) else "feeds.upload_failed.remedy")
    return Text("feeds.upload_failed", kind=type(error).__name__, detail=detail), remedy

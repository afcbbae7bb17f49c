"""Writing every file of a feed."""

from pathlib import Path

from musim.memory import release_memory
from musim.reports.feeds.catalogue import FEEDS, Feed
from musim.reports.feeds.contents import Contents
from musim.reports.feeds.geojson import write_geojson
from musim.reports.feeds.manifest import MANIFEST, write_manifest
from musim.reports.feeds.pi_xml import write_pi_xml
from musim.reports.feeds.workbook import write_workbook
from musim.reports.publication import Publication
from musim.reports.table_files import RFC_4180, Dialect, write_csv, write_json, write_parquet
from musim.settings.feeds import FeedSettings


def write_feed(
    publication: Publication, folder: Path, settings: FeedSettings, dialect: Dialect = RFC_4180
) -> list[str]:
    """Fill an empty folder and list its files, the manifest last. The same publication gives the same bytes."""
    folder.mkdir(parents=True, exist_ok=True)
    contents = Contents(publication)
    for feed in FEEDS:
        _write_table(contents, feed, folder, settings, dialect)
        release_memory()
    if "xlsx" in settings.formats:
        write_workbook(contents, folder / "forecasts.xlsx")
        release_memory()
    if "geojson" in settings.formats:
        write_geojson(contents, folder / "forecasts.geojson")
    if "pi-xml" in settings.formats:
        write_pi_xml(contents, folder / "forecasts.xml")
    if {"report", "docx", "maps"} & set(settings.formats):
        from musim.reports.bulletin import write_all  # Only here: its charts' libraries are slow to load.

        release_memory()
        write_all(publication, folder, settings.formats)
    files = sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())
    write_manifest(publication, folder, files, dialect)
    return [*files, MANIFEST]


def _write_table(contents: Contents, feed: Feed, folder: Path, settings: FeedSettings, dialect: Dialect) -> None:
    formats = _formats(feed, settings, contents.series_count)
    if "csv" in formats:
        write_csv(contents.chunks(feed), folder / f"{feed.table.name}.csv", dialect)
    if "json" in formats:
        write_json(contents.chunks(feed), folder / f"{feed.table.name}.json")
    if "parquet" in formats:
        write_parquet(contents.chunks(feed), folder / f"{feed.table.name}.parquet")


def _formats(feed: Feed, settings: FeedSettings, series_count: int) -> set[str]:
    formats: set[str] = set(settings.formats)
    if feed.csv_up_to is None:
        return formats
    if settings.detail_formats is not None:
        return formats & set(settings.detail_formats)
    return formats & ({"csv", "parquet"} if series_count <= feed.csv_up_to else {"parquet"})

"""The script that draws: Vega-Lite, the charts' specifications and the coastline."""

import logging
import os
from functools import cache
from importlib.metadata import version
from pathlib import Path

from platformdirs import user_cache_path

from musim.disk import checksum, write_whole
from musim.reports.bulletin.payload import literal
from musim.reports.maps.land import land_topojson

_CREDIT = """\
/* Vega, Vega-Lite and Vega-Embed: BSD 3-Clause licence, (c) University of Washington Interactive Data Lab.
   Coastline: Natural Earth, public domain, from world-atlas (ISC licence, (c) Michael Bostock). */"""
_log = logging.getLogger(__name__)


@cache
def chart_script() -> str:
    """The text of `charts.js`."""
    from musim.reports.bulletin.charts import specifications  # Altair takes a second to import

    drawing = f"window.musimCharts = {{charts: {literal(specifications())}, land: {land_topojson()}}};"
    return f"{_CREDIT}\n(() => {{\n{vega_bundle()}\n}})();\n{drawing}\n"


def vega_bundle() -> str:
    """Vega-Embed as one script. Building it takes seconds, so it is kept behind its checksum in the user's cache."""
    folder = os.environ.get("MUSIM_CACHE_DIR") or user_cache_path("musim", appauthor=False)
    path = Path(folder) / f"vega-embed-{version('vl-convert-python')}.txt"
    if kept := _kept(path):
        return kept
    import vl_convert

    bundle = vl_convert.javascript_bundle("window.vegaEmbed = vegaEmbed;")
    try:
        write_whole(path, _checksum(bundle.encode("utf-8")) + b"\n" + bundle.encode("utf-8"))
    except OSError as error:
        _log.info("The chart library could not be cached, and will be built again next time: %s", error)
    return bundle


def _kept(path: Path) -> str | None:
    try:
        checksum, _, bundle = path.read_bytes().partition(b"\n")
    except OSError:
        return None
    return bundle.decode("utf-8") if checksum == _checksum(bundle) else None


def _checksum(data: bytes) -> bytes:
    return checksum(data).encode("ascii")

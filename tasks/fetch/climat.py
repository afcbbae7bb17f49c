"""The monthly CLIMAT reports that weather services send to the WMO, as the Deutscher Wetterdienst publishes them.

Each month is one file for the whole world. The folder's listing gives every file's time and size, so one request tells
which months are new or changed.
"""

import re
from dataclasses import replace
from typing import NamedTuple

from musim.columns.observations import RAW, STATIONS
from musim.errors import InputError
from musim.readers import Reading, read_bytes
from musim.readers.stations import read_stations
from musim.settings.files import ReadOptions
from musim.settings.sources import ClimatSource
from musim.translations.text import Text
from musim.variables import Variables
from tasks.fetch.client import Answer, Client
from tasks.fetch.faults import check_text, cut_off_fault
from tasks.fetch.progress import with_progress
from tasks.fetch.results import Download, Ledger, stamp_of

CREDIT = Text("sources.climat_credit")
STATION_LIST = "stations_list_CLIMAT_data.txt"
DWD_FOLDER = "observations_global/CLIMAT/monthly/raw/"
# By number, because the station list gives several of BMKG's stations no country or a wrong one. Between these
# ranges lie Brunei, Malaysian Borneo, Australia's islands and Timor-Leste.
INDONESIA = (("96000", "96299"), ("96500", "96994"), ("97000", "97384"), ("97400", "97999"))
ENTRY = re.compile(
    r"""href=["'](?:[^"']*/)?(CLIMAT_RAW_([0-9]{4})([0-9]{2})\.txt)["'].*?</a>(.*?)(?=<a\s|$)""", re.I | re.M
)


class Listed(NamedTuple):
    """One monthly file in the folder's listing. `stamp` is its time and size there; empty if none is given."""

    name: str
    month: str
    stamp: str

    @property
    def size(self) -> int:
        exact = re.search(r"\s([0-9]+)$", self.stamp)
        return int(exact[1]) if exact else 0


def fetch(source: ClimatSource, client: Client, ledger: Ledger, variables: Variables) -> None:
    """Download the station list, and each monthly file that is new or changed."""
    folder = source.address().rstrip("/") + "/"
    listing = [file for file in parse_listing(client.get(folder).data, folder) if file.month >= (source.start or "")]
    with ledger.isolating(STATION_LIST):
        _fetch_stations(source, source.stations_url or station_list_beside(folder), client, ledger)
    due = [file for file in listing if not file.stamp or _recall(source, file.name, ledger).get("stamp") != file.stamp]
    # Newest first, as a fetch that is stopped should have the months that matter most.
    due = ledger.failures_last(sorted(due, reverse=True), lambda file: file.name)
    for file in with_progress(due, source.name, Text("sources.monthly_files")):
        with ledger.isolating(file.name):
            _fetch_month(source, folder + file.name, file, client, ledger, variables)
    if not ledger.faults:
        _check_reported(source, listing, ledger)


def parse_listing(data: bytes, place: str) -> list[Listed]:
    """The monthly files that a folder's HTML listing names."""
    text = data.decode("utf-8", errors="replace")
    files = {
        name: Listed(name, f"{year}-{month}", " ".join(re.sub(r"<[^>]*>|&nbsp;", " ", rest).split()))
        for name, year, month, rest in ENTRY.findall(text)
    }
    if not files:
        raise InputError.of(place, "sources.empty_listing")
    if "<html" in text.casefold() and "</html>" not in text.casefold():
        raise cut_off_fault(place)
    return list(files.values())


def station_list_beside(folder: str) -> str:
    """The station list's address: where the DWD keeps it, or else in the reports' own folder."""
    return (folder.removesuffix(DWD_FOLDER) + "help/" if folder.endswith(DWD_FOLDER) else folder) + STATION_LIST


def is_wanted(source: ClimatSource, station: str) -> bool:
    """Whether the source asks for this WMO station."""
    if isinstance(source.wmo, tuple):
        return station in source.wmo
    return len(station) == 5 and any(first <= station <= last for first, last in INDONESIA)


def _fetch_month(
    source: ClimatSource, url: str, file: Listed, client: Client, ledger: Ledger, variables: Variables
) -> None:
    """Download one month, and pass on only the wanted stations' new or changed lines.

    That is a hundredth of the file; and an old report that arrived again would overrule a correction made since.
    """
    answer = client.get(url, None if file.stamp else _recall(source, file.name, ledger))
    if answer.unchanged:
        return
    heading, *lines = _lines(answer, file)
    reports: dict[str, bytes] = {}
    for line in lines:
        if is_wanted(source, station := _station_of(line)):
            reports[station] = reports.get(station, b"") + line + b"\r\n"
    marks = {f"{station}:{stamp_of(report)[:10]}": report for station, report in reports.items()}
    seen = ledger.recall(file.name).get("reports", "").split()
    if changed := [report for mark, report in marks.items() if mark not in seen]:
        data = b"".join([heading, b"\r\n", *changed])
        reading = replace(read_bytes(data, file.name, ReadOptions(), variables), stations=STATIONS.empty())
        ledger.downloads.append(Download(file.name, data, reading))
    ledger.note(
        file.name, {**answer.validators, "stamp": file.stamp, "wmo": _choice(source), "reports": " ".join(marks)}
    )


def _choice(source: ClimatSource) -> str:
    return stamp_of(str(sorted(source.wmo)).encode())


def _recall(source: ClimatSource, name: str, ledger: Ledger) -> dict[str, str]:
    """What is known of a file, if it was searched for these very stations."""
    entry = ledger.recall(name)
    return entry if entry.get("wmo") == _choice(source) else {}


def _lines(answer: Answer, file: Listed) -> list[bytes]:
    check_text(answer.data, answer.url, measured=answer.measured)
    lines = answer.data.strip(b"\r\n\x1a").splitlines() or [b""]
    if b";IIiii;" not in lines[0]:
        raise InputError.of(answer.url, "sources.not_climat")
    if len(answer.data) < file.size:
        raise cut_off_fault(answer.url)
    return lines


def _station_of(line: bytes) -> str:
    cells = line.split(b";", 3)
    return cells[2].strip().decode("latin-1").zfill(5) if len(cells) > 3 else ""


def _fetch_stations(source: ClimatSource, url: str, client: Client, ledger: Ledger) -> None:
    answer = client.get(url, _recall(source, STATION_LIST, ledger))
    if answer.unchanged:
        return
    check_text(answer.data, url, measured=answer.measured)
    heading, *lines = answer.data.splitlines() or [b""]
    if not re.search(rb"WMO.*;.*Name.*;.*Latitude.*;.*Longitude.*;.*Height", heading, re.I):
        raise InputError.of(url, "sources.not_station_list")
    wanted = [line for line in lines if is_wanted(source, line.partition(b";")[0].strip().decode("latin-1"))]
    data = b"\r\n".join([heading, *wanted, b""])
    stations = read_stations(data.decode("latin-1").encode(), STATION_LIST).replace({"name": {"unknown station": ""}})
    download = Download(STATION_LIST, data, Reading(RAW.empty(), stations))
    ledger.keep(STATION_LIST, download, {**answer.validators, "wmo": _choice(source)})


def _check_reported(source: ClimatSource, listing: list[Listed], ledger: Ledger) -> None:
    """Raise if a wanted station has no report at all: most of BMKG's send none, and an id may be mistyped."""
    reported = {mark[:5] for file in listing for mark in ledger.recall(file.name).get("reports", "").split()}
    silent = ", ".join(sorted(set(source.wmo) - reported)) if isinstance(source.wmo, tuple) else ""
    if silent or not reported:
        since = Text("sources.since", month=source.start) if source.start else ""
        place = Text("sources.place", name=source.name)
        raise InputError.of(place, "sources.no_report", since=since, stations=silent or "Indonesia")

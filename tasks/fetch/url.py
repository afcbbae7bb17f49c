"""Any address that gives a readable file, or records in JSON."""

import json
import re
from dataclasses import replace
from datetime import date
from typing import Any

from musim.errors import InputError, suggest
from musim.readers import Reading, read_bytes
from musim.settings.files import ReadOptions
from musim.settings.sources import LABELS, UrlSource
from musim.translations.text import Text
from musim.variables import Variables
from tasks.fetch import json_pages
from tasks.fetch.client import Answer, Client
from tasks.fetch.faults import Refused, check_text, is_web_page, web_page_fault
from tasks.fetch.fields import as_table
from tasks.fetch.progress import tell, with_progress
from tasks.fetch.results import Download, Ledger, UnreadGuidance
from tasks.fetch.template import Part, is_past_rechecking, parts

WORKBOOK_OR_ZIP = (b"PK", b"\xd0\xcf\x11\xe0")
NETCDF = (b"CDF", b"\x89HDF")


def fetch(source: UrlSource, client: Client, ledger: Ledger, variables: Variables, today: date) -> None:
    """Download each of the source's files that is new or may have changed.

    A month or year that the server does not have is no fault, unless it had it before or has none at all.
    """
    _check_variables(source, variables)
    wanted = parts(source, today)
    due = [part for part in wanted if not (_has_arrived(part, ledger) and is_past_rechecking(part, source, today))]
    fetcher = _Fetcher(source, client, ledger, variables, today)
    absent: dict[Part, Refused] = {}
    for part in with_progress(ledger.failures_last(due, lambda part: part.key), source.name, Text("sources.files")):
        with ledger.isolating(part.key):
            try:
                fetcher.fetch(part)
            except Refused as fault:
                if fault.status != 404 or not part.period or _has_arrived(part, ledger):
                    raise
                absent[part] = fault
    served = {part.station for part in wanted if _has_arrived(part, ledger)}
    ledger.faults += {part.station: fault for part, fault in absent.items() if part.station not in served}.values()
    if gaps := [part.key for part in absent if part.station in served]:
        tell(source.name, Text("sources.many_gaps" if len(gaps) > 6 else "sources.gaps", periods=", ".join(gaps[-6:])))


def _check_variables(source: UrlSource, variables: Variables) -> None:
    """Refuse an unknown variable in `fields`, which would start a series with no unit and no bounds."""
    known = [*LABELS, "value", *(variable.name for variable in variables)]
    for name in source.fields:
        if name not in known:
            cause = Text("sources.unknown_variable", name=name)
            raise InputError(Text("sources.fields_place", name=source.name), cause, suggest(name, known))


def _has_arrived(part: Part, ledger: Ledger) -> bool:
    return "checksum" in ledger.recall(part.key)


class _Fetcher:
    def __init__(self, source: UrlSource, client: Client, ledger: Ledger, variables: Variables, today: date) -> None:
        self.source, self.client, self.ledger, self.variables, self.today = source, client, ledger, variables, today
        self.counts_pages = not source.placeholders.isdisjoint({"page", "offset"})

    def fetch(self, part: Part) -> None:
        url = self._address(part, pages=0, seen=0)
        place, public = self.client.place(url), self.client.token.hide(url)
        before = self.ledger.recall(part.key)
        answer = self.client.get(url, before if before.get("url") == public else None)
        if answer.unchanged:
            return
        paged = bool(self.counts_pages or self.source.next_page or answer.next_link)
        # That the first page is unchanged would say nothing about the others.
        entry = {} if paged else {**answer.validators, "url": public}
        if self.source.guidance:
            self.ledger.keep(part.key, self._as_guidance(part, answer, place), entry)
            return
        if self.source.fields or self.source.records is not None or json_pages.is_json(answer.data):
            download = self._from_json(part, answer, place)
        elif paged:
            raise InputError.of(place, "sources.paged_file")
        else:
            download = Download(part.name, answer.data, self._read_file(part, answer, place))
        self._keep(part, download, entry)

    def _as_guidance(self, part: Part, answer: Answer, place: str) -> Download:
        if is_web_page(answer.data):
            raise web_page_fault(place)
        if not answer.data.startswith((*WORKBOOK_OR_ZIP, *NETCDF)):
            check_text(answer.data, place, measured=answer.measured)
        name = self.source.name if self.source.guidance is True else str(self.source.guidance)
        data = self.client.token.hide_bytes(answer.data)
        return Download(part.name, data, guidance=UnreadGuidance(name, self._options(part)))

    def _keep(self, part: Part, download: Download | None, entry: dict[str, str]) -> None:
        """Pass a download on. One with a refused sheet or member is asked for, and reported, until it reads whole."""
        if download is None or download.reading is None:
            self.ledger.note(part.key, {**entry, "checksum": ""})
            return
        refused = download.reading.refused
        clean = replace(
            download, data=self.client.token.hide_bytes(download.data), reading=replace(download.reading, refused=[])
        )
        self.ledger.keep(part.key, clean, {} if refused else entry)
        self.ledger.faults += refused

    def _address(self, part: Part, pages: int, seen: int) -> str:
        values = {"token": self.client.token.secret, "page": self.source.first_page + pages, "offset": seen}
        return part.address(values, self.today)

    def _options(self, part: Part) -> ReadOptions:
        options = self.source.read
        year = int(part.period[:4]) if part.period else None
        return options.model_copy(
            update={
                "station": options.station or part.station or None,
                "year": options.year or year,
                "time_zone": options.time_zone or self.source.time_zone,
            }
        )

    def _read_file(self, part: Part, answer: Answer, place: str) -> Reading:
        """Read a download as a file. HTML is given a try, since statistics offices serve their tables so."""
        html = is_web_page(answer.data)
        if html and not answer.measured and not re.search(rb"</(html|table)>\s*$", answer.data[-200:], re.IGNORECASE):
            raise web_page_fault(place)
        if not html and not answer.data.startswith(WORKBOOK_OR_ZIP):
            check_text(answer.data, place, measured=answer.measured)
        try:
            return self._read(answer.data, part.filename, self._options(part), place)
        except InputError:
            if html and b"<table" not in answer.data.lower():
                raise web_page_fault(place) from None
            raise

    def _read(self, data: bytes, filename: str, options: ReadOptions, place: str) -> Reading:
        reading = read_bytes(data, filename, options, self.variables, source=place)
        return replace(reading, notes=[self.client.token.hide(note) for note in reading.notes])

    def _from_json(self, part: Part, first: Answer, place: str) -> Download | None:
        documents, found = self._pages(part, first, place)
        if not found:
            return None
        table, options = as_table(found, self.source, self._options(part), place)
        data = first.data if len(documents) == 1 else json.dumps(documents).encode("ascii")
        return Download(part.name, data, self._read(table, f"{part.filename}.csv", options, place))

    def _pages(self, part: Part, answer: Answer, place: str) -> tuple[list[Any], list[json_pages.Record]]:
        """Every page's document and records, or a fault: a lost page would pass for missing days."""
        documents: list[Any] = []
        found: list[json_pages.Record] = []
        visited, size, last = set[str](), 0, None
        while answer.url not in visited:
            visited.add(answer.url)
            self.client.check_size(answer.url, size := size + len(answer.data))
            documents.append(json_pages.parse(answer.data, place))
            page = json_pages.records_in(documents[-1], self.source.records, place)
            if self.counts_pages and page in ([], last):  # Past the end, some servers repeat the last page.
                return documents, found
            found += page
            last = page
            following = self._next_page(part, answer, documents, len(found))
            if following is None:
                return documents, found
            answer = following
        raise InputError.of(place, "sources.circle")

    def _next_page(self, part: Part, answer: Answer, documents: list[Any], seen: int) -> Answer | None:
        place = self.client.place(answer.url)
        link = None
        if not self.counts_pages:
            link = answer.next_link or json_pages.next_link(documents[-1], self.source.next_page, place)
        if not (link or self.counts_pages):
            return None
        if len(documents) >= self.source.max_pages:
            raise InputError.of(place, "sources.too_many_pages", count=self.source.max_pages)
        if link:
            return self.client.get(self.client.link(answer.url, link))
        try:
            return self.client.get(self._address(part, len(documents), seen))
        except Refused as fault:
            if fault.status == 404:
                return None
            raise

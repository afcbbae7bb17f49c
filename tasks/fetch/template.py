"""The addresses that a `url` source's template stands for: one for each station and each month or year."""

import calendar
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from urllib.parse import quote, unquote, urlsplit

from musim.periods import add_months, months_between
from musim.settings.sources import PLACEHOLDER, UrlSource


@dataclass(frozen=True)
class Part:
    """One file of a source. `station` and `period` (a month or a year) are empty if the template has none."""

    template: str
    station: str = ""
    period: str = ""

    @property
    def key(self) -> str:
        return " ".join(filter(None, (self.station, self.period))) or "all"

    @property
    def last_month(self) -> str:
        return f"{self.period}-12"[:7]

    @property
    def filename(self) -> str:
        """The address's last step, which readers may take a year from."""
        path = urlsplit(self.address({"token": "token", "page": "pages", "offset": "pages"})).path
        return unquote(path.rstrip("/").rpartition("/")[2]) or "download"

    @property
    def name(self) -> str:
        """A name that tells the source's files apart. It leaves out the query, where a secret may be."""
        unsaid = (word for word in (self.station, self.period) if word not in self.filename)
        return "_".join([*unsaid, self.filename])

    def address(self, others: Mapping[str, object], today: date = date.max) -> str:
        """The template with its placeholders filled in."""
        values = {"station": self.station, **self._dates(today), **others}
        return PLACEHOLDER.sub(lambda found: quote(str(values[found[1]]), safe=""), self.template)

    def _dates(self, today: date) -> dict[str, object]:
        if not self.period:
            return {}
        year, last = int(self.period[:4]), int(self.last_month[5:])
        end = min(date(year, last, calendar.monthrange(year, last)[1]), today)
        return {"year": year, "month": self.period[5:], "start": f"{self.period}-01-01"[:10], "end": end}


def parts(source: UrlSource, today: date) -> list[Part]:
    """Every file that the template stands for, oldest first, so that where two overlap the newer one wins."""
    months = months_between(source.start, f"{today:%Y-%m}") if source.start else [""]
    periods = months if "month" in source.placeholders else dict.fromkeys(month[:4] for month in months)
    return [Part(source.url, station, period) for period in periods for station in source.stations or ("",)]


def is_past_rechecking(part: Part, source: UrlSource, today: date) -> bool:
    """Whether the part is too old to be looked at again for corrections."""
    return bool(part.period) and add_months(part.last_month, source.recheck_months) < f"{today:%Y-%m}"

"""What the cells around a table say: its station, variable, unit and year."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache

from musim.readers.context import Context
from musim.readers.dates import MONTHS, YEARS
from musim.readers.headings import MEASUREMENTS, NOT_OBSERVED, Heading, heading_of, quantity_of, variables_in
from musim.readers.numbers import is_number
from musim.readers.units import is_unit, split_unit
from musim.readers.words import is_total, phrase, words

_SITE = "(stasiun|station|pos( hujan| curah hujan| duga air)?|pelabuhan( perikanan)?|tpi)"
_KEYS = {
    "wmo": "(id |no |nomor |kode )?wmo( id| number)?",
    "name": f"(nama )?{_SITE}( name)?",
    "id": f"(id|kode|no|nomor) {_SITE}|{_SITE} id",
    "place": "(nama )?lokasi|location",
    "latitude": "(garis )?lintang|latitude",
    "longitude": "(garis )?bujur|longitude",
    "elevation": "elevasi|elevation|ketinggian",
    "time": "tahun( data| pengamatan)?|year|bulan|month|periode|period",
    "title": r"variabel|variable|parameter|unsur|(jenis )?data|judul|(tabel|table|lampiran)( \w+){0,3}",
    "unit": "satuan|units?",
    "other": "kecamatan|desa|kabupaten.*|kota|pro[vp]insi|sungai|das|koordinat"
    "|.*(pendirian|dibangun|didirikan|kadaster).*",
}
_ASIDES = re.compile(
    r"\b(sumber|source|dicetak|diunduh|printed|generated|export\w*|update\w*|diperbarui|catatan|nip)\b"
)
_DASH_IS_MISSING = re.compile(r"(^|[\s(\"'])-[\s)\"']*[:=]?\s*(tidak ada (data|pengam|pengu)|data|no data|alat|rusak)")
_PAIR = re.compile(r"([^:=]{1,40}?)\s*[:=]\s*(.*)")


@dataclass(frozen=True)
class Facts:
    """What the notes around one table say of it.

    `station` is named outright; a `place` is only a title's or a location line's hint at it.
    """

    station: str = ""
    place: str = ""
    site: dict[str, str] = field(default_factory=dict)
    quantity: Heading | None = None
    unit: str = ""
    years: frozenset[int] = frozenset()
    months: frozenset[int] = frozenset()
    not_observed: str = ""

    def after(self, earlier: "Facts") -> "Facts":
        """These facts, with those of the table above for whatever they do not say anew."""
        site = self if self.station or self.place else earlier
        quantity = self if self.quantity else earlier
        return replace(
            self,
            station=site.station,
            place=site.place,
            site=site.site,
            quantity=quantity.quantity,
            unit=self.unit or quantity.unit,
            not_observed=self.not_observed or quantity.not_observed,
            years=self.years or earlier.years,
        )


@lru_cache(maxsize=50_000)
def key_of(text: str) -> str:
    """Which fact a cell such as `Nama Stasiun` or `Tahun : 2024` introduces, if any."""
    said = phrase(re.split("[:=]", text)[0][:80])
    return next((key for key, pattern in _KEYS.items() if re.fullmatch(pattern, said)), "")


def _pairs(row: list[str], context: Context) -> Iterator[tuple[str, str]]:
    """A row's facts as key and value. Free text is a title, and a legend's lines have no key."""
    cells = [cell for cell in row if cell]
    while cells:
        cell = cells.pop(0)
        key, pair = key_of(cell), _PAIR.fullmatch(cell)
        if pair and pair[2]:
            yield (key, pair[2]) if key else ("title" if len(words(pair[1])) > 2 else "", cell)
        elif cells[:1] and cells[0].startswith(":"):
            value = cells.pop(0).lstrip(": ")
            yield key, value or (cells.pop(0) if _starts_with_value(cells) else "")
        elif key and key != "title" and _starts_with_value(cells) and (pair or not _is_heading(cells[0], context)):
            yield key, cells.pop(0)
        elif key in ("", "title"):
            yield "title", cell


def _starts_with_value(cells: list[str]) -> bool:
    """Whether the next cell is a value. A field left blank is followed by the next field's key."""
    return bool(cells) and not key_of(cells[0]) and ":" not in cells[0] + "".join(cells[1:2])[:1]


def _is_heading(text: str, context: Context) -> bool:
    """Whether the text heads a column of values.

    In a header's upper row, `Bulan` and `Curah Hujan` stand side by side like a key and its value.
    """
    heading = quantity_of(text, context.variables)
    return bool(heading.variable and not heading.names_site) or heading.is_amount


def facts_of(rows: Iterable[list[str]], context: Context) -> Facts:
    """What the rows above or beside a table say of it."""
    found: dict[str, str] = {}
    titles: list[str] = []
    times: list[str] = []
    for row in rows:
        numbers = sum(map(is_number, row))
        label = next(filter(None, row), "")
        if (numbers >= 3 and not key_of(label)) or (numbers and is_total(label) and not is_number(label)):
            continue
        for key, value in _pairs(row, context):
            if key == "title" and not _ASIDES.search(value.casefold()):
                titles.append(value)
            elif key == "time":
                times.append(value)
            elif value.strip("-. "):
                found[key] = value
    return _facts(found, titles, times, context)


def _facts(found: dict[str, str], titles: list[str], times: list[str], context: Context) -> Facts:
    places = [title for title in titles if re.match(f"{_SITE} .", phrase(title))]
    quantity = quantity_in([title for title in titles if title not in places], context) or quantity_in(places, context)
    quantity = quantity or _other_measurement([title for title in titles if title not in places], context)
    units = [
        split_unit(title)[1] for title in titles if re.match(r"(?i)\(|dalam |satuan ", title) or _names(title, context)
    ]
    units += [title for title in titles if is_unit(title) and len(title) > 1 and phrase(title) not in ("hari", "day")]
    wmo = found.get("wmo", "") if found.get("wmo", "").isdecimal() else ""
    site: dict[str, str] = {key: found[key] for key in ("name", "latitude", "longitude", "elevation") if key in found}
    headlines = [title for title in titles if _names(title, context) or title == titles[0]]
    return Facts(
        station=wmo or found.get("name") or found.get("id", ""),
        place=found.get("place") or next((re.sub(r"(?i)\W+(tahun|bulan)\b.*", "", each) for each in places[::-1]), ""),
        site=site,
        quantity=quantity,
        unit=found.get("unit") or (quantity.unit if quantity else "") or next(filter(None, units[::-1]), ""),
        years=years_in(times) or _title_years(titles, context),
        months=months_in(times) or months_in(titles),
        not_observed=next((title for title in headlines if NOT_OBSERVED.intersection(words(title)[:3])), ""),
    )


def _other_measurement(titles: list[str], context: Context) -> Heading | None:
    """The title of a table of pressure or the like, which must not pass for the variable of the table above it."""
    starts = (word for title in titles for word in words(title)[:4] if word in MEASUREMENTS)
    if any(_names(title, context) for title in titles) or not any(
        heading_of(word, context).is_other for word in starts
    ):
        return None
    return Heading(next(title for title in titles if not MEASUREMENTS.isdisjoint(words(title))), is_other=True)


def _title_years(titles: list[str], context: Context) -> frozenset[int]:
    """The years that titles give.

    A title about the data counts before a passing mention, and one year before a span of years.
    """
    direct = [
        title for title in titles if _names(title, context) or re.fullmatch(r"(tahun |year )?\d{4}", phrase(title))
    ]
    for group in (direct, [title for title in titles if ":" not in title]):
        each = [years_in([title]) for title in group]
        if found := frozenset().union(*([years for years in each if len(years) == 1] or each)):
            return found
    return frozenset()


def _names(title: str, context: Context) -> bool:
    return bool(variables_in(words(title), context.variables)) or quantity_of(title, context.variables).is_amount


def quantity_in(titles: list[str], context: Context) -> Heading | None:
    """The variable that the title nearest to the table names. A title that names several settles nothing."""
    named = []
    for title in reversed(titles):
        if len(variables_in(words(title), context.variables)) > 1 or {"dan", "hari"} <= set(words(title)):
            continue
        heading = heading_of(title, context)
        heading = heading if heading.variable else quantity_of(title, context.variables)
        if heading.variable:
            named.append(heading)
    return min(named, key=lambda heading: heading.is_vague, default=None)


def years_in(texts: Iterable[str]) -> frozenset[int]:
    """The years that the texts mention."""
    found = (int(digits) for text in texts for digits in re.findall(r"(?<!\d)(?<!\d[.,])\d{4}(?![.,]?\d)", text))
    return frozenset(year for year in found if year in YEARS and 1850 <= year <= 2100)


def months_in(texts: Iterable[str]) -> frozenset[int]:
    """The months that the texts mention, as numbers."""
    found = (word for text in texts for word in re.findall(r"[a-z]+", text.casefold()))
    return frozenset(MONTHS[word] for word in found if word in MONTHS)


def says_dash_is_missing(text: str) -> bool:
    """Whether a line of a legend explains `-` as no data."""
    return bool(_DASH_IS_MISSING.search(text.casefold()))

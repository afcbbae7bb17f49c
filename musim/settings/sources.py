"""`[[sources]]`: what is fetched at the start of each run."""

import os
import re
from collections import Counter
from typing import Annotated, Any, ClassVar, Literal, Self
from urllib.parse import parse_qsl, urlsplit
from zoneinfo import available_timezones

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from musim.errors import SettingError, suggest
from musim.settings.base import InvalidValue, Section
from musim.settings.files import ReadOptions
from musim.settings.secrets import EnvironmentName
from musim.translations.text import Text

PLACEHOLDER = re.compile(r"\{([^{}]*)\}")
DATED = ("year", "month", "start", "end")
PLACEHOLDERS = ("station", *DATED, "page", "offset", "token")
LABELS = ("station", "name", "date", "year", "month", "day", "dasarian", "variable", "unit")
_SECRET_PARAMETER = re.compile(r"(api[_-]?)?key|.*token|.*secret|password", re.IGNORECASE)


def _address(text: str) -> str:
    parts = urlsplit(text)
    if parts.scheme not in ("http", "https") or not parts.hostname or parts.port == 0:
        raise InvalidValue(Text("settings.whole_address"))
    written_out = (key for key, value in parse_qsl(parts.query) if value != "{token}")
    if "@" in parts.netloc or any(map(_SECRET_PARAMETER.fullmatch, written_out)):
        raise InvalidValue(Text("settings.secret_in_address"))
    return text


def _month(text: str) -> str:
    if not re.fullmatch(r"(18|19|20)[0-9]{2}-(0[1-9]|1[0-2])", text):
        raise InvalidValue(Text("settings.month_form"))
    return text


def _wmo_ids(given: Any) -> tuple[str, ...] | str:
    items = given if isinstance(given, list | tuple) else re.split(r"[,;\s]+", str(given))
    ids = tuple(dict.fromkeys(filter(None, (str(item).strip() for item in items))))
    if [item.casefold() for item in ids] == ["indonesia"]:
        return "indonesia"
    if not ids:
        raise InvalidValue(Text("settings.no_station"))
    for item in ids:
        if not re.fullmatch(r"[0-9]{5}", item):
            raise InvalidValue(Text("settings.not_wmo", id=item))
    return ids


def _time_zone(name: str) -> str:
    if name not in available_timezones():
        raise InvalidValue(Text("settings.no_such_zone"))
    return name


def _not_wmo(station: str) -> str:
    if re.fullmatch(r"9[67][0-9]{3}", station):
        raise InvalidValue(Text("settings.gridded_id", station=station))
    return station


Address = Annotated[str, AfterValidator(_address)]
Month = Annotated[str, AfterValidator(_month)]
NotEmpty = Annotated[str, Field(min_length=1)]


class Fetching(Section):
    """The limits that every source has."""

    name: NotEmpty
    timeout_seconds: float = Field(default=15, gt=0, le=3600)
    deadline_seconds: float = Field(default=600, gt=0, le=86_400)
    retries: int = Field(default=2, ge=0, le=10)
    max_megabytes: float = Field(default=50, gt=0, le=2000)


class Service(Fetching):
    """A public service. Its address is `url`, or else the environment's, or else the publisher's."""

    DEFAULT_URL: ClassVar[str]
    URL_VARIABLE: ClassVar[str]

    url: Address | None = None

    def address(self) -> str:
        try:
            return self.url or _address(os.environ.get(self.URL_VARIABLE) or self.DEFAULT_URL)
        except ValueError as error:
            raise SettingError.of(self.URL_VARIABLE, "settings.not_plain_address") from error


class ClimatSource(Service):
    """BMKG's monthly CLIMAT reports, from the Deutscher Wetterdienst."""

    DEFAULT_URL = "https://opendata.dwd.de/climate_environment/CDC/observations_global/CLIMAT/monthly/raw/"
    URL_VARIABLE = "MUSIM_CLIMAT_URL"

    kind: Literal["climat"]
    name: NotEmpty = "climat"
    wmo: Annotated[tuple[str, ...] | str, BeforeValidator(_wmo_ids)]
    start: Month | None = None
    stations_url: Address | None = None
    deadline_seconds: float = Field(default=1800, gt=0, le=86_400)


class IndicesSource(Service):
    """NOAA's climate indices."""

    DEFAULT_URL = "https://psl.noaa.gov/data/timeseries/month/data/"
    URL_VARIABLE = "MUSIM_INDICES_URL"

    kind: Literal["indices"]
    name: NotEmpty = "indices"
    files: tuple[NotEmpty, ...] = Field(default=("nino34.long.anom.csv", "dmi.had.long.csv"), min_length=1)


PowerVariable = Literal["rainfall", "temp_mean", "humidity", "wind_speed"]


class NasaPowerSource(Service):
    """NASA POWER's gridded monthly values for one point."""

    DEFAULT_URL = "https://power.larc.nasa.gov/api/temporal/monthly/point"
    URL_VARIABLE = "MUSIM_NASA_POWER_URL"

    kind: Literal["nasa-power"]
    station: Annotated[NotEmpty, AfterValidator(_not_wmo)]
    latitude: float = Field(ge=-90, le=90)
    longitude: float = Field(ge=-180, le=180)
    variables: tuple[PowerVariable, ...] = Field(default=("rainfall", "temp_mean"), min_length=1)
    first_year: int = Field(default=1981, ge=1981, le=2200)
    timeout_seconds: float = Field(default=30, gt=0, le=3600)

    @model_validator(mode="before")
    @classmethod
    def _named_after_its_station(cls, given: Any) -> Any:
        return {"name": f"nasa-power {given.get('station')}", **given} if isinstance(given, dict) else given


class UrlSource(Fetching):
    """Any address that gives a readable file, or records in JSON."""

    kind: Literal["url"]
    url: Address
    credit: str = ""
    guidance: bool | NotEmpty = False
    stations: tuple[NotEmpty, ...] = ()
    start: Month | None = None
    recheck_months: int = Field(default=24, ge=1)
    token_env: EnvironmentName | None = None
    token_header: str = Field(default="Authorization", pattern=r"^[A-Za-z0-9_-]+$")
    token_scheme: str = Field(default="Bearer", pattern=r"^[A-Za-z0-9_-]*$")
    read: ReadOptions = ReadOptions()
    records: str | None = None
    fields: dict[str, NotEmpty] = Field(default_factory=dict)
    units: dict[str, NotEmpty] = Field(default_factory=dict)
    time_zone: Annotated[str, AfterValidator(_time_zone)] | None = None
    next_page: NotEmpty | None = None
    first_page: int = Field(default=1, ge=0)
    max_pages: int = Field(default=1000, ge=1)

    @property
    def placeholders(self) -> set[str]:
        return set(PLACEHOLDER.findall(self.url))

    @model_validator(mode="after")
    def _template_can_be_filled(self) -> Self:
        used = self.placeholders
        if unknown := sorted(used - set(PLACEHOLDERS)):
            raise InvalidValue(Text("settings.no_placeholder", name=unknown[0]), suggest(unknown[0], PLACEHOLDERS))
        paged_or_json = self.fields or self.records is not None or self.next_page or used & {"page", "offset"}
        for fault, message in (
            ("{" in urlsplit(self.url).netloc, Text("settings.placeholder_in_host")),
            (("station" in used) != bool(self.stations), Text("settings.station_pair")),
            (used.isdisjoint(DATED) != (self.start is None), Text("settings.date_pair")),
            ("month" in used and "year" not in used, Text("settings.month_needs_year")),
            ("token" in used and not self.token_env, Text("settings.token_needs_env")),
            (bool(self.next_page and used & {"page", "offset"}), Text("settings.paged_twice")),
            (bool(self.guidance and paged_or_json), Text("settings.guidance_is_a_file")),
        ):
            if fault:
                raise InvalidValue(message)
        return self

    @model_validator(mode="after")
    def _fields_are_complete(self) -> Self:
        measured = self.fields.keys() - set(LABELS)
        if self.fields and not (measured and ("date" in self.fields or {"year", "month"} <= self.fields.keys())):
            raise InvalidValue(Text("settings.fields_incomplete"))
        if twice := [field for field, count in Counter(self.fields.values()).items() if count > 1]:
            raise InvalidValue(Text("settings.field_twice", name=twice[0]))
        if unmapped := sorted(self.units.keys() - measured):
            raise InvalidValue(Text("settings.unit_unmapped", name=unmapped[0]))
        return self


Source = Annotated[ClimatSource | IndicesSource | NasaPowerSource | UrlSource, Field(discriminator="kind")]


def wmo_source_text(wmo: str) -> str:
    """The lines of `musim.toml` that fetch those stations' CLIMAT reports, and the climate indices."""
    try:
        ids = _wmo_ids(wmo)
    except InvalidValue as error:
        raise SettingError("--wmo", error.cause, Text("settings.wmo_form")) from error
    chosen = f'"{ids}"' if isinstance(ids, str) else "[" + ", ".join(f'"{item}"' for item in ids) + "]"
    return f"""
# BMKG's monthly CLIMAT reports. Data basis: Deutscher Wetterdienst.
[[sources]]
kind = "climat"
wmo = {chosen}
# start = "2010-01"  # The first run fetches every month from 2003-03, about 0.7 MB each, unless this is set.

# NOAA's Niño 3.4 and Dipole Mode indices, which the automatic model uses.
[[sources]]
kind = "indices"
"""

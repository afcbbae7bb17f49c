"""The quantities of rain that an office maps and tabulates, each for one month."""

import warnings
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from musim.climate import classes
from musim.climate.classes import Classes
from musim.climate.interpolation import Weights
from musim.distribution import Distribution
from musim.errors import InputError, MusimWarning
from musim.reports.bulletin.edition import RAIN, Edition, trusted
from musim.reports.maps.atlas import POSITION, Atlas, Map, placed
from musim.reports.maps.boundaries import read_districts
from musim.reports.maps.region import Region, region_around, region_of
from musim.reports.maps.surface import FEWEST_STATIONS
from musim.translations.text import Text

Quantity = Literal["rain", "sifat", "spi", "dry_days", "chance"]
_TENTHS = range(10, 100, 10)
# Chances in per cent, from pale to dark blue so that they also read in grey.
CHANCE = Classes(
    limits=tuple(_TENTHS),
    colours=(
        *("#FFF6C2", "#EDF5B0", "#CFEBB0", "#A5DBB5", "#76C8BD"),
        *("#48B3C2", "#2B93BD", "#236FAC", "#244A99", "#182B70"),
    ),
    labels=tuple(Text("bulletin_content.chance_class", low=high - 10, high=high) for high in (*_TENTHS, 100)),
)
CLASSES: dict[Quantity, Classes] = {
    "rain": classes.RAIN,
    "sifat": classes.SIFAT,
    "spi": classes.SPI,
    "dry_days": classes.DRY_DAYS,
    "chance": CHANCE,
}
_FILE_NAMES = {"rain": "rainfall", "sifat": "sifat-hujan", "spi": "spi3", "dry_days": "dry-days"}
_ABOUT = ["station", "name", "province", "district", *POSITION]


@dataclass(frozen=True, eq=False)
class Theme:
    """`stations` are those with a `value` that may speak for the region, and `found` their classes.

    Lead 0 is the analysis of the origin month. `threshold` is the rain that a `chance` is of passing.
    """

    quantity: Quantity
    period: str
    lead: int
    threshold: float
    stations: pd.DataFrame
    map: Map | None

    @property
    def classes(self) -> Classes:
        return CLASSES[self.quantity]

    @property
    def name(self) -> str:
        """Its map's name, which is the same every month, so that a web site can link to the latest."""
        what = _FILE_NAMES.get(self.quantity, f"chance-over-{self.threshold:g}mm")
        return f"forecast-lead{self.lead}-{what}" if self.lead else f"analysis-{what}"


class Themes:
    """Every theme that has a value at some station. `atlas` is None where too few stations have a position."""

    def __init__(self, edition: Edition) -> None:
        network = edition.network
        rain = network.series[(network.series["variable"] == RAIN) & ~network.series["ended"]]
        rain = rain.join(network.stations[POSITION], on="place")
        self._left_out = rain[rain["doubted"]]
        self.atlas = _atlas(edition, placed(rain))
        self.all: list[Theme] = []
        self._add_analysis(trusted(edition.analysis, RAIN), edition.publication.origin)
        forecasts = trusted(edition.forecasts, RAIN)
        for lead, period in zip(edition.leads, edition.periods, strict=True):
            self._add_forecast(forecasts[forecasts["lead"] == lead], period, lead, edition.settings.thresholds)

    def at(self, lead: int, *quantities: Quantity) -> list[Theme]:
        """Those of one lead that are of these quantities."""
        return [theme for theme in self.all if theme.lead == lead and theme.quantity in quantities]

    def _add_analysis(self, rows: pd.DataFrame, period: str) -> None:
        self._add("rain", period, 0, rows[[*_ABOUT, "value", "normal"]])
        self._add("sifat", period, 0, rows[_ABOUT].assign(value=rows["percent_of_normal"], whole=rows["normal"]))
        columns: dict[Quantity, str] = {"spi": "spi3", "dry_days": "dry_days"}
        for quantity, column in columns.items():
            self._add(quantity, period, 0, rows[_ABOUT].assign(value=rows[column].astype(float)))

    def _add_forecast(self, rows: pd.DataFrame, period: str, lead: int, thresholds: tuple[float, ...]) -> None:
        self._add("rain", period, lead, rows[[*_ABOUT, "normal"]].assign(value=rows["mean"]))
        self._add("sifat", period, lead, rows[_ABOUT].assign(value=percent_of_normal(rows), whole=rows["normal"]))
        for threshold in thresholds:
            chances = 100 * Distribution.stored(rows).chance_over(threshold)
            self._add("chance", period, lead, rows[_ABOUT].assign(value=chances), threshold)

    def _add(self, quantity: Quantity, period: str, lead: int, rows: pd.DataFrame, threshold: float = 0) -> None:
        known = rows[rows["value"].notna()]
        if known.empty:
            return
        # One shower ends a dry spell at one gauge and not at the next, so offices map it as dots.
        fill = quantity != "dry_days"
        drawn = self.atlas.map(rows, CLASSES[quantity], self._left_out, fill=fill) if self.atlas else None
        known = known.assign(found=CLASSES[quantity].of(known["value"].to_numpy(float)))
        self.all.append(Theme(quantity, period, lead, threshold, known, drawn))


def percent_of_normal(forecasts: pd.DataFrame) -> "pd.Series[float]":
    """Each forecast's mean in per cent of its normal, or NaN where the normal is zero."""
    return 100 * forecasts["mean"] / forecasts["normal"].where(forecasts["normal"] > 0)


def _atlas(edition: Edition, stations: pd.DataFrame) -> Atlas | None:
    if len(stations) < FEWEST_STATIONS:
        return None
    reach_km = edition.settings.reach_km
    try:
        region = _office_region(edition, stations)
    except InputError as error:
        warnings.warn(error.text, MusimWarning, stacklevel=2)
        region = None
    return Atlas(region or region_around(stations[POSITION].to_numpy(float), reach_km), reach_km)


def _office_region(edition: Edition, stations: pd.DataFrame) -> Region | None:
    """The region of the office's own boundaries, if it has given any."""
    settings, content = edition.settings, edition.publication.boundaries
    if content is None:
        return None
    place = settings.boundaries or "boundaries"
    region = region_of(read_districts(content, place, settings.district_property))
    inside = region.grid_positions[region.points_in(region.filled)]
    if np.min(Weights.between(stations[POSITION].to_numpy(float), inside).nearest_km) > settings.reach_km:
        raise InputError.of(place, "maps.no_station_near", km=settings.reach_km)
    return region

"""The months just ended, set against each station's own record."""

from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from musim.arrays import Floats, Integers
from musim.climate import classes
from musim.climate.history import by_year, whole_years
from musim.climate.normals import normals, period_texts
from musim.climate.spi import FEWEST_SPI_YEARS, RAINFALL, Calibration, running_totals
from musim.columns.base import SERIES_KEY
from musim.columns.climate import ANALYSIS
from musim.periods import add_months, months_between
from musim.quality.flags import HELD, has_flag
from musim.series import Series
from musim.translations.text import Text
from musim.variables import Variables

ANALYSED_MONTHS = 12
# The fewest years of a calendar month that a value is compared with. A judgement: of one year, it is its own normal.
FEWEST_YEARS = 3
# Why a row lacks something, by the word in its `reason`.
REASONS = {
    "held": Text("analysis.held"),
    "no_normal": Text("analysis.no_normal", years=FEWEST_YEARS),
    "short_record": Text("analysis.short_record", years=FEWEST_SPI_YEARS),
    "missing_month": Text("analysis.missing_month"),
    "no_variation": Text("analysis.no_variation"),
}
SERIES_AT_ONCE = 1000  # To bound the memory.
_KEY = [*SERIES_KEY, "period"]


def analyse(checked: pd.DataFrame, origin: str, variables: Variables, dry_spells: pd.DataFrame) -> pd.DataFrame:
    """`ANALYSIS` of each usable or held value in the 12 months up to the origin. Nothing later is used."""
    periods = months_between(add_months(origin, 1 - ANALYSED_MONTHS), origin)
    recent = checked[checked["period"].isin(periods)]
    recent = recent.assign(held=has_flag(recent["flag"], HELD))
    recent = recent.loc[recent["usable"] | recent["held"], [*_KEY, "value", "held"]]
    if recent.empty:
        return ANALYSIS.empty()
    blocks = (_against_record(series, periods) for series in whole_years(checked, origin, variables))
    spells, parts = dry_spells.assign(held=False), []
    while some := list(islice(blocks, SERIES_AT_ONCE)):
        rows = recent.merge(pd.DataFrame({name: np.concatenate([one[name] for one in some]) for name in some[0]}))
        parts.append(_explained(rows.merge(spells, how="left")))
    return pd.concat(parts, ignore_index=True)


def _explained(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows in order, with their classes and the reasons for what they lack."""
    reason = rows["reason"].mask(rows["held"], "held")
    notes = reason.map({key: str(text) for key, text in REASONS.items()})
    rows = rows.assign(reason=reason, note=notes, dry_days_at_least=rows["dry_days_at_least"].eq(True))
    return ANALYSIS.conform(rows.assign(**_classes(rows)).sort_values(_KEY))


def _against_record(series: Series, periods: list[str]) -> dict[str, Any]:
    """The columns of one series' last 12 months."""
    months = np.arange(len(series.values) - ANALYSED_MONTHS, len(series.values)) % 12
    values, years = series.values[-ANALYSED_MONTHS:], by_year(series.values)[:, months]
    past = normals(series, 12)  # The coming 12 months are the same calendar months, in the same order.
    enough = past.years >= FEWEST_YEARS
    normal = np.where(enough, past.mean, np.nan)
    spi, reason = _spi(series, months)
    return {
        "station": [series.station] * len(periods),
        "variable": [series.variable.name] * len(periods),
        "period": periods,
        "normal": normal,
        "normal_years": past.years,
        "normal_period": period_texts(past.first, past.last, past.years * enough),
        "anomaly": values - normal,
        "percent_of_normal": 100 * values / np.where((normal > 0) & series.variable.is_amount, normal, np.nan),
        "rank": np.where(enough & np.isfinite(values), 1 + (years > values).sum(axis=0), np.nan),
        "rank_years": np.isfinite(years).sum(axis=0),
        "spi3": spi,
        "reason": np.where(enough, reason, "no_normal"),
    }


def _spi(series: Series, months: Integers) -> tuple[Floats, Any]:
    """The SPI-3 of the last months, and the reason for each that has none."""
    if series.variable.name != RAINFALL:
        return np.full(len(months), np.nan), ""
    calibration, totals = Calibration.of(series), running_totals(series.values)[-len(months) :]
    reasons = {
        "short_record": calibration.years[months] < FEWEST_SPI_YEARS,
        "no_variation": np.isnan(calibration.shape[months]),
        "missing_month": np.isnan(totals),
    }
    return calibration.spi(totals, months), np.select(list(reasons.values()), list(reasons), "")


def _classes(rows: pd.DataFrame) -> dict[str, list[str]]:
    is_rain = (rows["variable"] == RAINFALL) & ~rows["held"]
    return {
        "rain_class": classes.RAIN.label_of(rows["value"].where(is_rain)),
        "sifat_hujan": classes.SIFAT_WORDS.label_of(rows["percent_of_normal"].where(is_rain)),
        "spi3_class": classes.SPI.label_of(rows["spi3"]),
        "dry_days_class": classes.DRY_DAYS.label_of(rows["dry_days"]),
    }

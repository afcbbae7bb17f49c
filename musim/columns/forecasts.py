"""Forecasts, their distributions, and the record of how they were made."""

from typing import TYPE_CHECKING

from musim.columns.base import LEAD, MODEL, ORIGIN, OWN_UNIT, PERIOD, STATION, VARIABLE, Column, Table

if TYPE_CHECKING:
    import pandas as pd

QUANTILES = {
    "lo95": 0.025,
    "q05": 0.05,
    "lo80": 0.1,
    **{f"q{percent}": percent / 100 for percent in range(20, 90, 10)},
    "hi80": 0.9,
    "q95": 0.95,
    "hi95": 0.975,
}
OUTLOOK_MONTHS = 3
REFERENCE, NOT_APPLICABLE = "reference", "not_applicable"


def _chance(name: str, event: str) -> Column:
    return Column(name, "number", f"The probability of {event}", "0 to 1")


MEAN = Column("mean", "number", "The expected value", OWN_UNIT)
NORMAL = Column("normal", "number", "The station's long-term mean for that time of year", OWN_UNIT)
NORMAL_PERIOD = Column("normal_period", "string", "The first and last year of the normal; a full one is 1991-2020")
PUBLISHED = Column("published", "boolean", "Whether this model's forecast is the one published for the series")
QUANTILE_COLUMNS = {
    name: Column(name, "number", f"The value that is not exceeded with a probability of {level:.1%}", OWN_UNIT)
    for name, level in QUANTILES.items()
}
LIMITS = tuple(QUANTILE_COLUMNS[name] for name in ("lo80", "hi80", "lo95", "hi95"))
TERCILE_LIMITS = (
    Column("tercile_low", "number", "The value under which the lowest third of past years fall, smoothed", OWN_UNIT),
    Column("tercile_high", "number", "The value over which the highest third of past years fall, smoothed", OWN_UNIT),
)
TERCILES = (
    _chance("p_below", "the lowest third of past years"),
    _chance("p_near", "the middle third of past years"),
    _chance("p_above", "the highest third of past years"),
)
AMOUNT_CLASSES = (
    _chance("p_rendah", "0-100 mm of rain (rendah)"),
    _chance("p_menengah", "101-300 mm of rain (menengah)"),
    _chance("p_tinggi", "301-500 mm of rain (tinggi)"),
    _chance("p_sangat_tinggi", "more than 500 mm of rain (sangat tinggi)"),
)
SIFAT_CLASSES = (
    _chance("p_bawah_normal", "rain under 85% of its normal (bawah normal)"),
    _chance("p_normal", "rain at 85-115% of its normal (normal)"),
    _chance("p_atas_normal", "rain over 115% of its normal (atas normal)"),
)

FORECASTS = Table(
    "forecasts",
    "One row per series, model and lead",
    (
        *(STATION, VARIABLE, ORIGIN, PERIOD, LEAD, MODEL, PUBLISHED),
        Column("weight", "number", "This model's share of the combination (auto) at this lead", "0 to 1"),
        Column("weights", "string", "For auto, each member and its share at this lead"),
        MEAN,
        Column("nino34_effect", "number", "For auto, what El Niño or La Niña adds to the mean", OWN_UNIT),
        Column("dmi_effect", "number", "For auto, what the Indian Ocean Dipole adds to the mean", OWN_UNIT),
        *QUANTILE_COLUMNS.values(),
        NORMAL,
        Column("normal_years", "integer", "How many years the normal rests on; a full normal has 30", "years"),
        NORMAL_PERIOD,
        *(*TERCILE_LIMITS, *TERCILES, *AMOUNT_CLASSES, *SIFAT_CLASSES),
        Column("climatology", "number", "Climatology's forecast from the same origin", OWN_UNIT),
        Column("scale", "number", "The seasonal naive forecast's mean absolute error up to the origin", OWN_UNIT),
    ),
)
OUTLOOKS = Table(
    "outlooks",
    "Three-month totals (for amounts that add up) or means, of the published forecast",
    (
        *(STATION, VARIABLE, ORIGIN),
        Column("first_period", "string", "The first of the three months"),
        Column("last_period", "string", "The last of the three months"),
        Column("lead", "integer", "Months from the origin to the first of the three", "months"),
        *(MODEL, MEAN, *QUANTILE_COLUMNS.values(), NORMAL, NORMAL_PERIOD, *TERCILE_LIMITS, *TERCILES, *SIFAT_CLASSES),
        Column("role", "string", "Empty for the published outlook; reference for climatology's, kept to measure it by"),
    ),
)
FITS = Table(
    "fits",
    "One row per series and model that was tried, or one with no model for a series that was skipped",
    (
        *(STATION, VARIABLE, ORIGIN, MODEL, PUBLISHED),
        Column("status", "string", "fitted, failed, too_short, silent, given (guidance), or defect (a fault in Musim)"),
        Column("description", "string", "What was fitted, with the orders or options chosen"),
        Column("parameters", "string", "The parameters, as a JSON object"),
        Column("note", "string", "Why it failed or was skipped, or what was assumed, such as a late index"),
        Column("note_text", "string", "The note with its key and values, as JSON, so that it can be translated"),
        Column(
            "failure", "string", "not_applicable for a model that cannot suit such a series, such as one with a zero"
        ),
    ),
)
FITS_STORED_ONLY = ("note_text", "failure")


def published_outlooks(rows: "pd.DataFrame") -> "pd.DataFrame":
    """The rows of `OUTLOOKS` that are published, without climatology's beside them or the column that tells."""
    return rows[rows["role"] != REFERENCE].drop(columns="role").reset_index(drop=True) if "role" in rows else rows

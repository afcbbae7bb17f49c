"""Observations, as they came in and by month, and their stations."""

from dataclasses import replace

from musim.columns.base import NAME, OWN_UNIT, PERIOD, STATION, VARIABLE, Column, Table

VALUE = Column("value", "number", "The observed value; empty if there is none", OWN_UNIT)
FLAG = Column("flag", "string", "Remarks from reading and quality control, separated by semicolons")
DAYS = Column("days", "integer", "How many observed days the value rests on", "days")
ARRIVAL = Column("arrival", "integer", "The input file that gave the value, numbered in order of arrival")

RAW = Table(
    "observations",
    "Observations at the resolution they came in",
    (
        STATION,
        VARIABLE,
        Column("resolution", "string", "day, dasarian, month or year; or reading, for a logger's incomplete days"),
        Column("start", "date", "The first day that the value covers, or the time of a reading"),
        VALUE,
        FLAG,
        replace(DAYS, meaning=f"{DAYS.meaning}; for a reading, the minutes between readings"),
    ),
)
MONTHLY = Table(
    "monthly",
    "One value per series and month",
    (STATION, VARIABLE, PERIOD, VALUE, FLAG, DAYS, ARRIVAL),
)
CHECKED = Table(
    "checked",
    "Monthly values after quality control and the operator's decisions",
    (*MONTHLY.columns, Column("usable", "boolean", "Whether fits and scores use the value")),
)
CONFLICTS = Table(
    "conflicts",
    "Values on which two input files disagree",
    (
        STATION,
        VARIABLE,
        Column("period", "string", "The day (YYYY-MM-DD) or month (YYYY-MM) in dispute"),
        Column("kept", "number", "The value in use", OWN_UNIT),
        Column("kept_arrival", "integer", "The input file that gave the value in use"),
        Column("other", "number", "The value that gave way", OWN_UNIT),
        Column("other_arrival", "integer", "The input file that gave the other value"),
    ),
)
STATIONS = Table(
    "stations",
    "Where the stations are",
    (
        STATION,
        NAME,
        Column("latitude", "number", "Latitude, negative south of the equator", "degrees"),
        Column("longitude", "number", "Longitude, east positive", "degrees"),
        Column("elevation", "number", "Height above sea level", "m"),
    ),
)
INDICES = Table(
    "indices",
    "Monthly anomalies of the climate indices",
    (Column("index", "string", "nino34 or dmi"), PERIOD, Column("value", "number", "The anomaly", "°C")),
)

"""Guidance: someone else's forecast, as it came."""

from typing import TYPE_CHECKING

from musim.columns.base import ORIGIN, OWN_UNIT, STATION, VARIABLE, Column, Table

if TYPE_CHECKING:
    import pandas as pd

GUIDANCE = Table(
    "guidance",
    "Other people's forecasts, at the stations",
    (
        Column("source", "string", "The name under which the guidance was given"),
        *(STATION, VARIABLE, ORIGIN),
        Column("period", "string", "The month that is forecast, or the first of three, as YYYY-MM"),
        Column("months", "integer", "How many months the value covers: 1 or 3", "months"),
        Column("value", "number", "The forecast; for an ensemble, its mean", OWN_UNIT),
        Column("per_day", "boolean", "Whether the value is a daily rate, such as mm a day"),
        Column("anomaly", "boolean", "Whether the value is a departure from the normal"),
    ),
)
GUIDANCE_KEY = ["source", "station", "variable", "origin", "period", "months"]
PREFIX = "guidance:"


def model_name(source: str) -> str:
    """What a source is called among the models."""
    return f"{PREFIX}{source}"


def is_guidance(models: "pd.Series[str]") -> "pd.Series[bool]":
    """Which entries of a `model` column are guidance."""
    return models.str.startswith(PREFIX)

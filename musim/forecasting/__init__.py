"""Forecast tables: `forecast` for a user's table, `refit` for the monthly run."""

from musim.forecasting.api import forecast
from musim.forecasting.batch import Job, Refit, refit, warm_up

__all__ = ["Job", "Refit", "forecast", "refit", "warm_up"]

"""Forecast tables: `forecast` for a user's table, `refit` for the monthly run."""

from musim.forecasting.api import forecast
from musim.forecasting.batch import Job, Refit, refit, warm_up
from musim.forecasting.index_outlook import index_outlook

__all__ = ["Job", "Refit", "forecast", "index_outlook", "refit", "warm_up"]

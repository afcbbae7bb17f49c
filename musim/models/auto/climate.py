"""The smoothed climatology under its former names."""

from musim.models.auto.smoothed_climatology import PERIODS_PER_YEAR
from musim.models.auto.smoothed_climatology import SmoothedClimatology as Climate
from musim.models.auto.smoothed_climatology import smoothed_climatology as fit_climate

__all__ = ["PERIODS_PER_YEAR", "Climate", "fit_climate"]

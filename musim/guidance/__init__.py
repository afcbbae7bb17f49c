"""Other people's forecasts: as they came, for scoring, and calibrated, for blending into `auto`."""

from musim.guidance.as_given import as_forecasts
from musim.guidance.blending import SeriesGuidance, guidance_by_series

__all__ = ["SeriesGuidance", "as_forecasts", "guidance_by_series"]

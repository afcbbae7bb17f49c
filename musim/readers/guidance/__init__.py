"""Other people's forecasts, from tables, CPT text and NetCDF, as GUIDANCE rows at the stations."""

from musim.readers.guidance.reading import GuidanceReading, guidance_from_table, read_guidance

__all__ = ["GuidanceReading", "guidance_from_table", "read_guidance"]

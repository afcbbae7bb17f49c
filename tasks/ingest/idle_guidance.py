"""Guidance that is stored, but is for none of the project's series."""

import pandas as pd

from musim.columns.base import SERIES_KEY
from musim.columns.guidance import model_name
from musim.translations.text import Text


def idle_guidance(guidance: pd.DataFrame, months: pd.DataFrame) -> list[Text]:
    """A warning for each source of which no station and variable has a month."""
    given = guidance[["source", *SERIES_KEY]].drop_duplicates()
    if given.empty:
        return []
    matched = given.merge(months[SERIES_KEY].drop_duplicates())["source"]
    idle = given[~given["source"].isin(matched)].drop_duplicates("source")
    return [
        Text("guidance.unmatched", model=model_name(source), example=f"{station} {variable}")
        for source, station, variable in idle.itertuples(index=False, name=None)
    ]

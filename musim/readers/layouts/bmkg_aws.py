"""Downloads from BMKG's automatic weather stations: a reading every ten minutes, stamped in UTC without saying so."""

import pandas as pd

from musim.readers.context import Context
from musim.readers.grid import Grid
from musim.readers.headings import TIME_ROLES, mapping_for, role_of
from musim.readers.layouts import dated_rows
from musim.readers.observations import flagged
from musim.readers.words import phrase
from musim.subdaily import RUNNING
from musim.translations.text import Text

_COLUMNS = {
    "rr": "rainfall",
    "tt air mean": "temp_mean",
    "tt air max": "temp_max",
    "tt air min": "temp_min",
    "rh mean": "humidity",
    "ws mean": "wind_speed",
    "tt sea": "sst",
}
_LABELS = {*TIME_ROLES, "hour", "minute", "wmo", "station", "name", "latitude", "longitude", "elevation"}
_TOP = 20  # rows searched for the header: a judgement


def read(grid: Grid, context: Context) -> list[pd.DataFrame] | None:
    """The observations of a download. `RR` is a running count."""
    header = next(
        (texts for texts in map(grid.row, grid.filled_rows[:_TOP]) if "tt air mean" in map(phrase, texts)), None
    )
    if header is None:
        return None
    columns = {text: _COLUMNS[phrase(text)] for text in header if phrase(text) in _COLUMNS}
    # Most of the other columns are empty, and the record's id is a new text in every row, which would be slow.
    used = [text in columns or role_of(text) in _LABELS or bool(mapping_for(text, context)) for text in header]
    if not context.options.time_zone:
        context.explain(Text("explain.aws_in_utc", how=context.how(time_zone="WIB")))
    frames = dated_rows.read(grid.keeping(used), context.assuming(columns, written_in="UTC"))
    return frames and [flagged(frame, RUNNING) if _is_counted(frame) else frame for frame in frames]


def _is_counted(frame: pd.DataFrame) -> bool:
    return bool(len(frame)) and (frame["variable"].iloc[0], frame["resolution"].iloc[0]) == ("rainfall", "reading")

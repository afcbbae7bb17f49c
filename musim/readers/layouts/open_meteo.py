"""Open-Meteo's CSV: a block about the place, then an hourly table, a daily one or both. The values are gridded."""

import numpy as np
import pandas as pd

from musim.readers.context import Context, NoObservations
from musim.readers.grid import EMPTY, Grid
from musim.readers.layouts import dated_rows
from musim.readers.observations import flagged

# For each variable its parameters, the preferred first. The hourly ones come last.
_PARAMETERS = {
    "rainfall": ("precipitation_sum", "rain_sum", "precipitation", "rain"),
    "temp_mean": ("temperature_2m_mean", "temperature_2m"),
    "temp_max": ("temperature_2m_max",),
    "temp_min": ("temperature_2m_min",),
    "humidity": ("relative_humidity_2m_mean", "relative_humidity_2m", "relativehumidity_2m"),
    "sunshine": ("sunshine_duration",),
    "wind_speed": ("wind_speed_10m_mean", "windspeed_10m_mean", "wind_speed_10m", "windspeed_10m"),
    "discharge": ("river_discharge",),
    "sst": ("sea_surface_temperature_mean", "sea_surface_temperature"),
}
_USUAL_UNITS = {"sunshine": " (s)", "wind_speed": " (km/h)"}


def read(grid: Grid, context: Context) -> list[pd.DataFrame] | None:
    """The observations of an Open-Meteo file's daily table, or else of its hourly one, flagged `gridded`."""
    first = grid.row(int(grid.filled_rows[0]))
    names = {text.partition(" (")[0] for text in first}
    has_block = "utc_offset_seconds" in names
    if not has_block and not any(name.endswith(("_2m_mean", "_2m_max", "_2m_min", "ion_sum")) for name in names):
        return None
    is_header = grid.words_that(lambda text: text in ("time", "date"))[grid.codes[:, :3]]
    headers = np.flatnonzero(is_header.any(axis=1)).tolist()
    if has_block and headers:
        _describe_places(grid, first, headers[0], context)
    for header, stop in reversed(list(zip(headers, [*headers[1:], grid.height], strict=False))):
        columns = _mapping(grid.row(header))
        if set(columns.values()) - {"ignore", "station"}:
            table = grid.with_cells(slice(header), slice(None), EMPTY).with_cells(slice(stop, None), slice(None), EMPTY)
            frames = dated_rows.read(table, context.assuming(columns, decimal="."))
            return frames and [flagged(frame, "gridded") for frame in frames]
    raise NoObservations.of(grid.place(), "readers.no_known_parameter")


def _mapping(header: list[str]) -> dict[str, str]:
    by_name = {text.partition(" (")[0]: text for text in header if text not in ("", "time", "date")}
    columns = {text: "station" if name == "location_id" else "ignore" for name, text in by_name.items()}
    for variable, names in _PARAMETERS.items():
        for text in [by_name[name] for name in names if name in by_name][:1]:
            columns[text] = variable + ("" if "(" in text else _USUAL_UNITS.get(variable, ""))
    return columns


def _describe_places(grid: Grid, names: list[str], stop: int, context: Context) -> None:
    for row in grid.rows_between(0, stop)[1:]:
        place = dict(zip(names, grid.row(row), strict=True))
        site = {key: place.get(key, "") for key in ("latitude", "longitude", "elevation")}
        context.stations.append({**site, "station": place.get("location_id", "")})

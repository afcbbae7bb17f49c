"""CF NetCDF, through xarray and netCDF4, which come with the `netcdf` extra."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from musim.errors import InputError
from musim.readers.formats.field_names import heading_for, variable_of
from musim.readers.grid import Grid, grid_of_table
from musim.readers.size_limits import MAX_CELLS, check_limit
from musim.readers.units import conversion
from musim.translations.text import Text

if TYPE_CHECKING:
    import xarray as xr

SIGNATURES = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
MEMBER_NAMES = ("M", "member", "number", "ensemble", "ens", "realization")
# A coordinate is told by its CF standard name, or else by one of the names that archives give it.
_COORDINATES = {
    "latitude": "lat|latitude|y",
    "longitude": "lon|longitude|x",
    "time": "time|t|valid_time|date|target",
    "forecast_reference_time": "s|init|init_time|start|start_date|forecast_reference_time|indexing_time|reftime",
    "forecast_period": "l|lead|leadtime|lead_time|forecastmonth|forecast_period|step",
    "realization": "|".join(MEMBER_NAMES).casefold(),
}


@contextmanager
def opened(data: bytes, file: str) -> Iterator["xr.Dataset"]:
    """The dataset in those bytes, with its times still numbers, since xarray cannot decode `months since`."""
    try:
        import netCDF4
        import xarray as xr
    except ImportError:
        raise InputError.of(file, "readers.needs_netcdf") from None
    try:
        store = xr.backends.NetCDF4DataStore(netCDF4.Dataset("memory.nc", memory=data))  # type: ignore[no-untyped-call]
        with xr.open_dataset(store, decode_times=False, decode_timedelta=False) as dataset:
            yield dataset
    except (OSError, RuntimeError, ValueError) as error:
        raise InputError.of(file, "readers.damaged_netcdf", detail=str(error)) from None


def coordinate(dataset: "xr.Dataset", role: str) -> "xr.DataArray | None":
    """The variable that has that CF standard name, or one of its usual names."""
    names = [name for name, each in dataset.variables.items() if each.attrs.get("standard_name") == role]
    names += [name for name in dataset.variables if re.fullmatch(_COORDINATES[role], str(name).casefold())]
    return dataset[names[0]] if names else None


def times_of(numbers: "xr.DataArray", file: str) -> pd.DatetimeIndex:
    """A time coordinate's values, flattened. Months are counted as calendar months, as the IRI means them."""
    from netCDF4 import num2date

    units, values = str(numbers.attrs.get("units", "")), numbers.to_numpy().ravel()
    if match := re.match(r"months since (\d{4})-(\d+)", units):
        months = (int(match[1]) - 1970) * 12 + int(match[2]) - 1 + np.floor(values + 1e-6).astype(np.int64)
        return pd.DatetimeIndex(months.astype("datetime64[M]").astype("datetime64[s]"))
    if " since " not in units:
        raise InputError.of(file, "readers.no_time_axis")
    calendar: Any = str(numbers.attrs.get("calendar", "standard")).casefold()
    dates = num2date(values, units, "360_day" if calendar == "360" else calendar)
    texts = [each.isoformat() for each in np.asarray(dates).ravel()]
    return pd.DatetimeIndex(pd.to_datetime(texts, format="ISO8601", errors="coerce")).round("s")


def in_known_unit(values: "xr.DataArray") -> tuple["xr.DataArray", str]:
    """A field and its unit. Metres of rain, which no table would mean, become millimetres here."""
    unit = str(values.attrs.get("units", ""))
    if variable_of(str(values.name), str(values.attrs.get("standard_name", ""))) != "rainfall":
        return values, unit
    metres = re.fullmatch(r"m((?:[ /].*)?)", unit)
    return (values * 1000, f"mm{metres[1]}") if metres and conversion(f"mm{metres[1]}", "mm") else (values, unit)


def grids(data: bytes, file: str) -> list[Grid]:
    """A grid with one row per station and time, from a file of one station's series or of several."""
    with opened(data, file) as dataset:
        if coordinate(dataset, "forecast_reference_time") is not None:
            raise InputError.of(file, "readers.forecast_or_grid")
        time = coordinate(dataset, "time")
        if time is None or time.ndim != 1:
            raise InputError.of(file, "readers.no_time_axis")
        return [replace(grid_of_table(file, _records(dataset, time, file)), first_number=0)]


def _records(dataset: "xr.Dataset", time: "xr.DataArray", file: str) -> pd.DataFrame:
    import xarray as xr

    bounds = dataset.get(time.attrs.get("bounds", ""))
    starts = time if bounds is None else bounds.min(bounds.dims[-1:]).assign_attrs(time.attrs)
    columns = {"time (UTC)": xr.DataArray(times_of(starts, file).to_numpy(), dims=time.dims), **_labels(dataset)}
    skipped = {time.name, time.attrs.get("bounds"), *(each.name for each in columns.values())}
    for name, field in dataset.data_vars.items():
        if name not in skipped and time.dims[0] in field.dims and field.dtype.kind in "fiu":
            values, unit = in_known_unit(field)
            heading = heading_for(str(name), str(field.attrs.get("standard_name", "")), unit)
            columns[f"{heading} {name}" if heading in columns else heading] = values
    sizes = {dim: size for each in columns.values() for dim, size in each.sizes.items() if size > 1}
    others = sizes.keys() - {time.dims[0]}
    if len(others) > 1 or (others and "station" not in columns):
        raise InputError.of(file, "readers.forecast_or_grid")
    check_limit(file, int(np.prod(list(sizes.values()))) * len(columns), MAX_CELLS, Text("readers.cells"))
    wide = xr.broadcast(*(each.reset_coords(drop=True) for each in columns.values()))
    return pd.DataFrame({heading: each.to_numpy().ravel() for heading, each in zip(columns, wide, strict=True)})


def _labels(dataset: "xr.Dataset") -> dict[str, "xr.DataArray"]:
    """The stations' ids and positions. A file of one station may name it only in an attribute."""
    import xarray as xr

    ids = [name for name, each in dataset.variables.items() if each.attrs.get("cf_role") == "timeseries_id"]
    ids += [name for name in dataset.variables if re.fullmatch(r"(station|site)s?(_?(id|name))?", str(name).casefold())]
    attributes = (dataset.attrs.get(name) for name in ("station_id", "station", "station_name"))
    named = next((each for each in attributes if each is not None), None)
    station = dataset[ids[0]] if ids else None if named is None else xr.DataArray(str(named))
    if station is not None and station.dtype.kind == "S":
        station = station.str.decode("utf-8", errors="replace")
    labels = {"station": station, **{role: coordinate(dataset, role) for role in ("latitude", "longitude")}}
    return {role: each for role, each in labels.items() if each is not None}

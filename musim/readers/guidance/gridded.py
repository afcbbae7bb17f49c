"""Guidance on a grid: CPT v10 text, and CF NetCDF with a start and a lead. September's start has the origin August."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from musim.arrays import Integers
from musim.errors import InputError
from musim.readers.context import Context, some
from musim.readers.formats import cpt, netcdf
from musim.readers.formats.field_names import is_anomaly, variable_of
from musim.readers.guidance.months import months_ahead, origin_in_name, span_of
from musim.readers.guidance.positions import around, from_grid, located, station_rows
from musim.readers.headings import quantity_of

if TYPE_CHECKING:
    import xarray as xr

_FIELD = ["model", "variable", "unit", "anomaly", "origin", "period", "months"]


def cpt_rows(text: str, context: Context, stations: pd.DataFrame) -> pd.DataFrame:
    """The rows of a gridded CPT file. Tables of the same start and period are an ensemble's members."""
    stations, file = located(stations, context), context.filename
    labels, values = [], []
    for field in cpt.fields(text, file):
        tags = field.tags
        if (tags.get("row"), tags.get("col")) != ("Y", "X") or "C" in tags:
            raise InputError.of(file, "guidance_files.not_a_cpt_grid")
        start, span = span_of(tags.get("S", "")), span_of(tags.get("T", ""))
        origin = start[0] - 1 if start else origin_in_name(file)
        if origin is None or span is None:
            raise InputError.of(file, "guidance_files.no_start")
        names = tags.get("field", ""), tags.get("standard_name", "")
        labels.append(("", variable_of(*names), tags.get("units", ""), is_anomaly(*names), origin, *span))
        longitudes, latitudes = (
            pd.to_numeric(np.array(each), errors="coerce").astype(np.float64) for each in (field.columns, field.rows)
        )
        if np.isnan([*longitudes, *latitudes]).any():
            raise InputError.of(file, "readers.damaged_cpt")
        values.append(from_grid(longitudes, latitudes, field.values[:, :, None], stations))
    rows = station_rows(pd.DataFrame(labels, columns=_FIELD), np.hstack(values), stations, context)
    return rows.groupby([*_FIELD, "station"], as_index=False)[["value"]].mean()


def netcdf_rows(data: bytes, context: Context, stations: pd.DataFrame) -> pd.DataFrame:
    """The rows of each field of a NetCDF file whose variable Musim knows, or of its only field."""
    stations, file = located(stations, context), context.filename
    with netcdf.opened(data, file) as dataset:
        east, north = netcdf.coordinate(dataset, "longitude"), netcdf.coordinate(dataset, "latitude")
        if east is None or north is None or (east.ndim, north.ndim) != (1, 1) or east.dims == north.dims:
            raise InputError.of(file, "guidance_files.not_a_plain_grid")
        fields = [each for each in dataset.data_vars.values() if {*east.dims, *north.dims} <= set(each.dims)]
        known = [each for each in fields if quantity_of(_variable(each), context.variables).variable]
        if not known and len(fields) != 1:
            raise InputError.of(file, "guidance_files.no_known_field", names=some([str(each.name) for each in fields]))
        return pd.concat([_field_rows(each, dataset, east, north, stations, context) for each in known or fields])


def _variable(field: "xr.DataArray") -> str:
    return variable_of(str(field.name), str(field.attrs.get("standard_name", "")))


def _field_rows(
    field: "xr.DataArray",
    dataset: "xr.Dataset",
    east: "xr.DataArray",
    north: "xr.DataArray",
    stations: pd.DataFrame,
    context: Context,
) -> pd.DataFrame:
    import xarray as xr

    longitudes, latitudes = (each.to_numpy().astype(np.float64) for each in (east, north))
    across = around(longitudes, stations["longitude"].to_numpy(), is_longitude=True)
    up = around(latitudes, stations["latitude"].to_numpy(), is_longitude=False)
    values, unit = netcdf.in_known_unit(field.isel({east.dims[0]: across, north.dims[0]: up}))
    member = netcdf.coordinate(dataset, "realization")
    members = [dim for dim in values.dims if dim in (member.dims if member is not None else netcdf.MEMBER_NAMES)]
    times = _times(dataset, context.filename)
    values, *times = xr.broadcast(
        values.mean(members).reset_coords(drop=True), *times, exclude=[*east.dims, *north.dims]
    )
    others = list(times[0].dims)
    cells = values.transpose(*north.dims, *east.dims, *others).to_numpy().astype(np.float64)
    anomaly = is_anomaly(str(field.name), *(str(field.attrs.get(name, "")) for name in ("standard_name", "long_name")))
    labels = ["", _variable(field), unit, anomaly, *(each.transpose(*others).to_numpy().ravel() for each in times)]
    at_stations = from_grid(longitudes[across], latitudes[up], cells.reshape(*cells.shape[:2], -1), stations)
    return station_rows(pd.DataFrame(dict(zip(_FIELD, labels, strict=True))), at_stations, stations, context)


def _times(dataset: "xr.Dataset", file: str) -> list["xr.DataArray"]:
    """The origin, the first month and the number of months, along the file's own dimensions."""
    import xarray as xr

    def months_of(time: xr.DataArray, earlier: int = 0) -> xr.DataArray:
        dates = netcdf.times_of(time, file) - pd.Timedelta(seconds=earlier)
        return xr.DataArray((dates.year * 12 + dates.month - 1).to_numpy().reshape(time.shape), dims=time.dims)

    start, lead = netcdf.coordinate(dataset, "forecast_reference_time"), netcdf.coordinate(dataset, "forecast_period")
    valid = netcdf.coordinate(dataset, "time")
    start = valid if start is None and lead is not None else start
    named = origin_in_name(file)
    if start is None and named is None:
        raise InputError.of(file, "guidance_files.no_start")
    origin = xr.DataArray(named) if start is None else months_of(start) - 1
    if lead is not None:
        ahead, months = _leads(lead, file)
        return [origin, origin + xr.DataArray(ahead, dims=lead.dims), xr.DataArray(months)]
    if valid is None:
        raise InputError.of(file, "guidance_files.no_start")
    if (bounds := dataset.get(valid.attrs.get("bounds", ""))) is None:
        return [origin, months_of(valid), xr.DataArray(1)]
    first, end = (each(bounds.dims[-1:]).assign_attrs(valid.attrs) for each in (bounds.min, bounds.max))
    return [origin, months_of(first), months_of(end, earlier=1) - months_of(first) + 1]


def _leads(lead: "xr.DataArray", file: str) -> tuple[Integers, int]:
    """Each lead's first month, counted from the origin, and its months. Copernicus's `forecastMonth` counts from 1."""
    months = round(float(lead.attrs.get("pointwidth", 1))) or 1
    if not str(lead.attrs.get("units", "months")).casefold().startswith(("month", "1")):
        raise InputError.of(file, "guidance_files.leads_not_months", unit=str(lead.attrs["units"]))
    is_copernicus = str(lead.name).casefold() == "forecastmonth"
    return months_ahead(lead.to_numpy().astype(np.float64), months, file, from_one=is_copernicus), months

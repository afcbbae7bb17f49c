"""Each chart once, without data or words. The page hands it a station's `rows` and writes its key beside it.

A row's `month` is a month's number, as `month_number` gives it. The page sets `cursor` to the month that the
reader points at, `ticks` to the months that the axis has room for, and `span` and `extent` to the axes' ends.
"""

from typing import Any

import altair as alt
from altair.utils.schemapi import debug_mode

from musim.reports.bulletin.marks import COAST, LAND, MARKS, SEA
from musim.reports.colours import GRID, INK, MUTED
from musim.reports.fan_layers import fan_layers

FONT = '"Segoe UI", Roboto, system-ui, sans-serif'
KINDS = ("issued", "hindcast")


def specifications() -> dict[str, dict[str, Any]]:
    """Each chart's Vega-Lite specification, by name. Checking them takes seconds, and is left to the tests."""
    with debug_mode(False):
        return {name: chart.to_dict(validate=False) for name, chart in charts().items()}


def charts() -> dict[str, alt.LayerChart]:
    """Each chart, by name."""
    over_time = {
        "fan": [
            _at_the_top("held", 90),
            *fan_layers(("95", "80", "normal", "observed", "forecast"), lambda _: _x(), _y),
        ],
        "history": [_gaps(), *_observed(size=5), *_doubts()],
        "track": [_bars(80), *_observed(), *(_points(kind, f"datum.kind == '{kind}'") for kind in KINDS)],
        "members": _members(),
        "drift": [_line("expected"), *_observed()],
        "monitor": [_line("threshold"), _line("statistic")],
    }
    return {name: _over_time(layers) for name, layers in over_time.items()} | {"map": _map()}


def _over_time(layers: list[alt.Chart]) -> alt.LayerChart:
    cursor = alt.Chart().mark_rule(color=MUTED).encode(x=_x()).transform_filter("datum.month == cursor")
    settings = {"cursor": -1, "ticks": [], "months": [], "byYear": False, "span": [0, 1], "extent": [0, 1]}
    chart: alt.LayerChart = (
        alt.layer(*layers, cursor, data=alt.NamedData("rows"))
        .add_params(*(alt.param(name=name, value=value) for name, value in settings.items()))
        .properties(autosize={"type": "fit", "contains": "padding"}, padding={"top": 8, "right": 12})
        .configure(background="transparent", font=FONT)
        .configure_view(stroke=None)
        .configure_axis(labelColor=MUTED, labelFontSize=12, gridColor=GRID, domainColor=COAST, tickColor=COAST)
    )
    return chart


def _x(field: str = "month") -> alt.X:
    month, year = "months[datum.value % 12]", "'' + floor(datum.value / 12)"
    is_dated = "datum.value % 12 == 0 || (datum.value == ticks[0] && ticks[1] % 12 != 0)"
    label = f"byYear ? {year} : {is_dated} ? [{month}, {year}] : {month}"
    axis = alt.Axis(values=alt.ExprRef("ticks"), labelExpr=label, grid=False, labelFlush=False, labelOverlap=False)
    return alt.X(f"{field}:Q", title=None, axis=axis, scale=alt.Scale(domain=alt.ExprRef("span"), nice=False))


def _y(field: str) -> alt.Y:
    axis = alt.Axis(tickCount=5, domain=False, ticks=False, labelPadding=6)
    return alt.Y(f"{field}:Q", title=None, axis=axis, scale=alt.Scale(domain=alt.ExprRef("extent"), nice=5, zero=False))


def _at(field: str, marks: alt.Chart, **channels: Any) -> alt.Chart:
    """Marks that put a field against the months."""
    return marks.encode(x=_x(), y=_y(field), **channels)


def _line(name: str, width: float = 1.6) -> alt.Chart:
    """The field of that name, broken wherever a month has no value."""
    style = MARKS[name]
    line = alt.Chart().mark_line(color=style.colour, strokeDash=style.dash, strokeWidth=width, strokeJoin="round")
    return _at(name, line)


def _bars(percent: int) -> alt.Chart:
    bars = alt.Chart().mark_rule(color=MARKS[f"range{percent}"].colour, strokeWidth=4)
    return _at(f"lo{percent}", bars, y2=f"hi{percent}:Q")


def _points(name: str, where: str, field: str = "forecast") -> alt.Chart:
    style = MARKS[name]
    fill = "white" if style.hollow else style.colour
    points = alt.Chart().mark_point(shape=style.shape, stroke=style.colour, fill=fill, size=45, opacity=1)
    return _at(field, points).transform_filter(where)


def _observed(size: int = 16) -> list[alt.Chart]:
    """The observations as a line and as dots, because a month between two gaps makes no line."""
    return [_line("observed", width=1.2), _at("observed", alt.Chart().mark_circle(color=INK, size=size, opacity=1))]


def _gaps() -> alt.Chart:
    """A shade over each gap. A row's `gap` is the length of the gap that begins there."""
    gaps: alt.Chart = alt.Chart().mark_rect(color=MARKS["gap"].colour).encode(x=_x("start"), x2="end:Q")
    gaps = gaps.transform_filter("datum.gap > 0")
    return gaps.transform_calculate(start="datum.month - 0.5", end="datum.month + datum.gap - 0.5")


def _doubts() -> list[alt.Chart]:
    """Marks for doubtful values. One left out of the fits is at the top edge, so that an 8888 flattens nothing."""
    return [_points("suspect", "datum.suspect", "observed"), _at_the_top("held", 90), _at_the_top("unused", 150)]


def _at_the_top(name: str, size: int) -> alt.Chart:
    style = MARKS[name]
    rows = alt.Chart().encode(x=_x(), y=alt.value(6)).transform_filter(f"datum.{name}")
    return rows.mark_point(shape=style.shape, stroke=style.colour, size=size, opacity=1)  # type: ignore[no-any-return]


def _members() -> list[alt.Chart]:
    """A line for each model. The models are not known beforehand, so each row brings its own style."""
    base = _at("forecast", alt.Chart(), stroke=alt.Stroke("colour:N", scale=None))
    lines = base.mark_line(strokeDash=alt.ExprRef("datum.dash"), strokeWidth=alt.ExprRef("datum.width"))
    points = base.mark_point(size=40, opacity=1, strokeWidth=1.3).encode(**_own_symbol())
    return [lines.encode(detail="model:N"), points]


def _own_symbol() -> dict[str, Any]:
    return {"shape": alt.Shape("shape:N", scale=None), "fill": alt.Fill("fill:N", scale=None)}


def _map() -> alt.LayerChart:
    """The stations' map, whose `zoom` and `centre` the page sets. Plate carrée makes a finger easy to place."""
    coastline = alt.NamedData("land", format={"type": "topojson", "feature": "land"})
    land = alt.Chart(coastline).mark_geoshape(fill=LAND, stroke=COAST, strokeWidth=0.6, clip=True)
    places = alt.Chart(alt.NamedData("rows")).encode(longitude="longitude:Q", latitude="latitude:Q")
    stations = places.mark_point(size=alt.ExprRef("symbol"), opacity=1, strokeWidth=1.4, clip=True)
    stations = stations.encode(stroke=alt.Stroke("colour:N", scale=None), **_own_symbol())
    ring = places.mark_point(size=420, color=INK, opacity=1, clip=True).transform_filter("datum.place == cursor")
    settings = {"cursor": -1, "zoom": 100, "centre": [0, 0], "symbol": 100}
    view: dict[str, Any] = {"rotate": alt.ExprRef("[-centre[0], 0]"), "center": alt.ExprRef("[0, centre[1]]")}
    chart: alt.LayerChart = (
        alt.layer(land, stations, ring)
        .add_params(*(alt.param(name=name, value=value) for name, value in settings.items()))
        .project("equirectangular", scale=alt.ExprRef("zoom"), precision=0, **view)
        .properties(autosize="none", padding=0)
        .configure(background=SEA, aria=False)
    )
    return chart

"""The public bulletin's charts, as whole Vega-Lite specifications that the page and Word both draw.

Altair is slow to build a chart, so each is built once without its data.
"""

from functools import cache
from typing import Any

import altair as alt
import numpy as np
import pandas as pd
from altair.utils.schemapi import debug_mode

from musim.periods import month_numbers
from musim.reports.bulletin.blocks import Chart
from musim.reports.bulletin.edition import Edition
from musim.reports.bulletin.wording import Wording
from musim.reports.chart_locale import chart_locale
from musim.reports.colours import BLUE, GRID, MUTED, ORANGE
from musim.reports.fan_layers import COLOURS, fan_layers, parts_in, with_marks

# The months of history before a forecast: two turns of the seasons.
MONTHS_SHOWN = 24
_ROWS = alt.NamedData("rows")
_STYLE = {
    "font": "Arial, Liberation Sans, sans-serif",
    "view": {"stroke": None},
    "axis": {
        "labelFontSize": 12,
        "titleFontSize": 12,
        "titleFontWeight": "normal",
        "labelColor": MUTED,
        "gridColor": GRID,
    },
    "legend": {"labelFontSize": 12, "orient": "bottom", "title": None, "labelLimit": 240, "symbolOpacity": 1},
}
_KEYS = {"observed": "key_observed", "forecast": "key_forecast", "normal": "key_normal", "gap": "key_gap"}
_KEYS |= {"80": "key_range80", "95": "key_range95"}


def fan_figure(edition: Edition, forecasts: pd.DataFrame, say: Wording) -> Chart:
    """One series' last two years and its forecasts, which are its rows of `Edition.forecasts`."""
    first, origin = forecasts.iloc[0], edition.network.origin
    record = edition.network.observations[first["series"]]
    observed = pd.Series(record["value"], index=record["month"])[record["usable"]]
    ahead = forecasts.set_axis(pd.Index(origin + forecasts["lead"])).rename(columns={"mean": "forecast"})
    months = np.arange(max(origin + 1 - MONTHS_SHOWN, min(observed.index, default=origin)), ahead.index.max() + 1)
    normals = ahead["normal"].groupby(ahead.index % 12).first().reindex(months % 12).to_numpy()
    rows = ahead.reindex(months, columns=["forecast", "lo80", "hi80", "lo95", "hi95"])
    rows = with_marks(rows.assign(time=_times(months), observed=observed.reindex(months), normal=normals))
    variable = edition.publication.variables[first["variable"]]
    blank = _fan(tuple((part, say(_KEYS[part])) for part in parts_in(rows)), from_zero=variable.is_amount)
    caption = say.with_unit(say("fan_of", label=say.label(variable.name), name=first["name"]), variable.name)
    return Chart(caption, _with_rows(blank, rows, say))


def indices_figure(paths: pd.DataFrame, say: Wording) -> Chart:
    """The indices as observed, and dashed as expected, from rows of `index_outlook`."""
    paths = paths.sort_values(["index", "period"], ascending=[False, True])
    rows = paths.assign(
        time=_times(month_numbers(paths["period"])), name=[say(f"legend_{one}") for one in paths["index"]]
    )
    joins = rows[~rows["expected"]].drop_duplicates("index", keep="last")
    rows = pd.concat([rows, joins.assign(expected=True, lo80=joins["value"], hi80=joins["value"])])
    columns = ["name", "time", "value", "expected", "lo80", "hi80"]
    return Chart(say("indices_chart"), _with_rows(_indices(tuple(rows["name"].unique())), rows[columns], say))


def reliability_figure(bins: pd.DataFrame, variable: str, say: Wording) -> Chart:
    """How often each tercile came, against the chance that it was given."""
    names = {tercile: say(f"p_{tercile}") for tercile in ("below", "near", "above")}
    rows = bins[["probability", "frequency", "n"]].assign(name=bins["tercile"].map(names))
    blank = _reliability(tuple(names.values()), say("reliability_x"), say("reliability_y"))
    return Chart(say("reliability", noun=say.noun(variable)), _with_rows(blank, rows, say), is_square=True)


@cache
def _fan(labels: tuple[tuple[str, str], ...], *, from_zero: bool) -> dict[str, Any]:
    names = dict(labels)
    palette = alt.Scale(domain=list(names.values()), range=[COLOURS[part] for part in names])
    legend = alt.Legend(symbolType="square", symbolStrokeWidth=0, columns=3)

    def paint(part: str, layer: alt.Chart) -> alt.Chart:
        return layer.transform_calculate(part=repr(names[part])).encode(
            alt.Color("part:N", scale=palette, legend=legend)
        )

    with debug_mode(False):
        layers = fan_layers(list(names), _time, lambda field: _height(field, None, zero=from_zero), paint)
        return _blank(layers, 300)


@cache
def _indices(names: tuple[str, ...]) -> dict[str, Any]:
    with debug_mode(False):
        colour = alt.Color("name:N", scale=alt.Scale(domain=list(names), range=[ORANGE, BLUE]))
        base = alt.Chart().encode(_time("time"), colour)
        past, ahead = base.transform_filter("!datum.expected"), base.transform_filter("datum.expected")
        shape = alt.Shape("name:N", scale=alt.Scale(domain=list(names)))
        layers = [
            ahead.mark_area(opacity=0.15).encode(_height("lo80", "°C"), y2="hi80:Q"),
            alt.Chart().mark_rule(color=MUTED, strokeWidth=0.5).encode(y=alt.datum(0)),
            past.mark_line().encode(_height("value", "°C")),
            past.mark_point(filled=True, opacity=1).encode(_height("value", "°C"), shape),
            ahead.mark_line(strokeDash=[5, 4]).encode(_height("value", "°C")),
        ]
        return _blank(layers, 260)


@cache
def _reliability(names: tuple[str, ...], across: str, up: str) -> dict[str, Any]:
    with debug_mode(False):
        whole, axis = alt.Scale(domain=[0, 1]), alt.Axis(format="%", tickCount=5)
        base = alt.Chart().encode(
            alt.X("probability:Q", title=across, scale=whole, axis=axis),
            alt.Y("frequency:Q", title=up, scale=whole, axis=axis),
            alt.Color("name:N", scale=alt.Scale(domain=list(names), range=[ORANGE, "#5f8566", BLUE])),
        )
        shape = alt.Shape(
            "name:N", scale=alt.Scale(domain=list(names), range=["triangle-down", "square", "triangle-up"])
        )
        size = alt.Size("n:Q", scale=alt.Scale(range=[30, 260]), legend=None)
        diagonal = alt.Chart().mark_rule(color=MUTED, strokeDash=[4, 4], strokeWidth=0.7)
        layers = [
            diagonal.encode(x=alt.datum(0), y=alt.datum(0), x2=alt.datum(1), y2=alt.datum(1)),
            base.mark_line(strokeWidth=1.4),
            base.mark_point(filled=True, opacity=1).encode(shape, size),
        ]
        return _blank(layers, 370)


def _time(field: str) -> alt.X:
    axis = alt.Axis(format="%b %Y", tickCount=alt.ExprRef("width / 110"), grid=False, labelFlush=False, labelBound=24)
    return alt.X(f"{field}:T", title=None, scale=alt.Scale(type="utc", padding=8), axis=axis)


def _height(field: str, title: str | None, *, zero: bool = True) -> alt.Y:
    return alt.Y(f"{field}:Q", title=title, scale=alt.Scale(zero=zero), axis=alt.Axis(tickCount=5))


def _blank(layers: list[Any], height: int) -> dict[str, Any]:
    chart = alt.layer(*layers, data=_ROWS).properties(height=height, autosize={"type": "fit", "contains": "padding"})
    blank: dict[str, Any] = chart.to_dict(validate=False)
    return blank


def _with_rows(blank: dict[str, Any], rows: pd.DataFrame, say: Wording) -> dict[str, Any]:
    rows = rows.round(4)
    records = rows.astype(object).where(rows.notna(), None).to_dict("records")
    return blank | {"datasets": {"rows": records}, "config": _STYLE | {"locale": chart_locale(say.language)}}


def _times(months: Any) -> Any:
    """Months' numbers as milliseconds since 1970, as Vega counts them."""
    return (np.asarray(months) - 12 * 1970).astype("datetime64[M]").astype("datetime64[ms]").astype(np.float64)

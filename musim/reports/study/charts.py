"""A study's charts, drawn as SVG so that the page needs no script."""

from dataclasses import replace
from typing import Any

import altair as alt
import numpy as np
import pandas as pd
import vl_convert
from markupsafe import Markup

from musim.arrays import Floats, Integers
from musim.columns.forecasts import QUANTILES
from musim.models.base import Prediction
from musim.reports.chart_locale import chart_locale
from musim.reports.colours import BAND_95, BLUE, ORANGE, RED
from musim.reports.fan_layers import fan_layers, parts_in, with_marks
from musim.reports.study.wording import Words
from musim.seasons import YEAR
from musim.series import Series

WIDE, HALF = 920, 440
_LINES = (BLUE, "#00806b", "#8a4fa3", RED, ORANGE)
_CONFIG = {
    "aria": False,
    "font": "Arial, Helvetica, sans-serif",
    "view": {"stroke": None},
    "axis": {"labelFontSize": 12, "titleFontSize": 12, "titleFontWeight": "normal", "gridColor": "#e9edef"},
    "axisX": {"grid": False},
    "axisY": {"minExtent": 36},
    "legend": {"labelFontSize": 12, "orient": "bottom", "title": None, "labelLimit": 400, "columnPadding": 24},
    "title": {"anchor": "start", "fontSize": 13},
}
_DATA = alt.NamedData("rows")


def record(series: Series, values: Floats, title: str, say: Words, *, height: int = 220) -> Markup:
    """Values over the series' time, with its gaps shaded."""
    rows = pd.DataFrame({"time": _times(series.periods()), "observed": values})
    gaps = with_marks(rows.assign(observed=series.values))
    return _fan(with_marks(rows).assign(until=gaps["until"]), series, title, say, height)


def fan(series: Series, fitted: Floats | None, ahead: Prediction | None, title: str, say: Words, shown: int) -> Markup:
    """The last `shown` observations, the one-step fit, and the forecast within its 80% and 95% limits."""
    shown = min(shown, len(series.values))
    series = replace(series, start=series.origin + 1 - shown, values=series.values[-shown:])
    parts = [pd.DataFrame({"time": _times(series.periods()), "observed": series.values})]
    if fitted is not None:
        parts[0]["fitted"] = fitted[-shown:]
    if ahead is not None:
        limits = dict(zip(QUANTILES, ahead.quantiles.T, strict=True))
        parts.append(pd.DataFrame({"time": _times(series.ahead(len(ahead.mean))), "forecast": ahead.mean, **limits}))
    rows = with_marks(pd.concat(parts, ignore_index=True))
    return _fan(rows, series, title, say, 260 if fitted is None else 190)


def profile(series: Series, labels: list[str], groups: Integers, say: Words) -> Markup:
    """The mean and the 10-90% range of each part of the season."""
    grouped = pd.Series(series.values).groupby(groups)
    rows = pd.DataFrame({"mean": grouped.mean(), "low": grouped.quantile(0.1), "high": grouped.quantile(0.9)})
    rows = rows.reindex(range(len(labels))).assign(label=labels)
    axis = alt.Axis(labelAngle=0, labelOverlap=True)
    base = alt.Chart(_DATA).encode(alt.X("label:O", scale=alt.Scale(domain=labels), title=None, axis=axis))
    bars = base.mark_bar(color=BAND_95).encode(_value("low", series), y2="high:Q")
    line = base.mark_line(color=BLUE, point={"color": BLUE}).encode(_value("mean", series))
    return _draw(bars + line, rows, say("profile"), say, HALF, 200)


def correlogram(correlations: Floats, limit: float, title: str, say: Words) -> Markup:
    """Correlations from lag 1, between the limits within which they could be noise."""
    lags = np.arange(1, len(correlations) + 1)
    base = alt.Chart(_DATA)
    lag = alt.X("lag:Q", title=say("lag"), scale=alt.Scale(domain=[0, len(lags) + 1], nice=False))
    height = alt.Y("value:Q", title=None, scale=alt.Scale(domain=[-1, 1]))
    sticks = base.mark_rule(color=BLUE, strokeWidth=3 if len(lags) < 80 else 1)
    limits = base.transform_filter("datum.lag == 1").mark_rule(color=ORANGE, strokeDash=[4, 3])
    layers = sticks.encode(lag.axis(tickMinStep=1), height, y2=alt.datum(0))
    chart = alt.layer(layers, *(limits.encode(y=alt.datum(side * limit)) for side in (-1, 1)))
    return _draw(chart, {"lag": lags, "value": correlations}, title, say, HALF, 200)


def by_lead(errors: dict[str, Floats], series: Series, say: Words) -> Markup:
    """Up to five models' RMSE at each lead."""
    rows = pd.concat(
        pd.DataFrame({"model": name, "lead": np.arange(1, len(own) + 1), "rmse": own}) for name, own in errors.items()
    )
    names, columns = alt.Scale(domain=list(errors)), 5 if max(map(len, errors)) < 20 else 2
    base = alt.Chart(_DATA).encode(
        alt.X("lead:O", title=say("lead"), axis=alt.Axis(labelAngle=0, labelOverlap=True)),
        alt.Y("rmse:Q", title=series.variable.unit),
        color=alt.Color("model:N", scale=alt.Scale(domain=list(errors), range=list(_LINES))).legend(columns=columns),
    )
    points = base.mark_point(filled=True, opacity=1, size=50).encode(shape=alt.Shape("model:N", scale=names))
    return _draw(base.mark_line(strokeWidth=1.5) + points, rows, say("by_lead"), say, WIDE, 250)


def normal_plot(scores: Floats, residuals: Floats, say: Words) -> Markup:
    """Residuals against normal quantiles, with the line that normal ones would follow."""
    base = alt.Chart(_DATA).encode(alt.X("score:Q", title=say("normal_quantile"), axis=alt.Axis(tickCount=6)))
    line = base.mark_line(color=ORANGE, strokeDash=[4, 3]).encode(alt.Y("expected:Q", title=None))
    points = base.mark_circle(color=BLUE, size=18).encode(alt.Y("value:Q", title=None))
    rows = {"score": scores, "value": residuals, "expected": np.nanmean(residuals) + np.nanstd(residuals) * scores}
    return _draw(line + points, pd.DataFrame(rows).dropna(), say("normal_plot"), say, HALF, 200)


def _fan(rows: pd.DataFrame, series: Series, title: str, say: Words, height: int) -> Markup:
    layers = fan_layers(parts_in(rows), lambda field: _time(field, series), lambda field: _value(field, series))
    return _draw(alt.layer(*layers, data=_DATA), rows, title, say, WIDE, height)


def _time(field: str, series: Series) -> alt.X:
    label = {"year": "%Y", "month": "%b %Y", "day": "%d %b %Y"}[series.frequency]
    # Ticks that are finer than the series would repeat their labels.
    ticks = min(8, len(series.values) // 2)
    axis = alt.Axis(format="%Y" if len(series.values) > 6 * YEAR[series.frequency] else label, tickCount=ticks)
    return alt.X(f"{field}:T", title=None, scale=alt.Scale(type="utc"), axis=axis)


def _value(field: str, series: Series) -> alt.Y:
    return alt.Y(f"{field}:Q", title=series.variable.unit, scale=alt.Scale(zero=False), axis=alt.Axis(tickCount=5))


def _times(periods: pd.PeriodIndex) -> Floats:
    """Milliseconds since 1970, as Vega counts them."""
    return 86_400_000 * np.asarray(periods.asfreq("D", how="S").astype("int64"), dtype=np.float64)


def _draw(chart: Any, rows: pd.DataFrame | dict[str, Any], title: str, say: Words, width: int, height: int) -> Markup:
    table = pd.DataFrame(rows).replace([np.inf, -np.inf], np.nan)
    spec = chart.to_dict(validate=False) | {
        "title": title,
        "width": width,
        "height": height,
        "autosize": {"type": "fit-x", "contains": "padding"},
        "config": _CONFIG | {"locale": chart_locale(say.language)},
        "datasets": {"rows": table.astype(object).where(table.notna(), None).to_dict("records")},
    }
    return Markup(vl_convert.vegalite_to_svg(spec))

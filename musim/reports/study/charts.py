"""A study's charts, drawn as SVG so that the page needs no script."""

from dataclasses import replace
from typing import Any

import altair as alt
import numpy as np
import pandas as pd
import vl_convert
from markupsafe import Markup

from musim.arrays import Floats, Integers, Mask
from musim.columns.forecasts import QUANTILES
from musim.models.base import Prediction
from musim.reports.chart_locale import chart_locale
from musim.reports.study.wording import Words
from musim.seasons import YEAR
from musim.series import Series

INK, BLUE, ORANGE, GREY = "#1c2b33", "#14618f", "#c2610a", "#8a959b"
BAND_80, BAND_95, GAP = "#a9cbe1", "#dcebf4", "#ece7da"
WIDE, HALF = 920, 440
_LINES = (BLUE, "#00806b", "#8a4fa3", "#b3261e", ORANGE)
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
    time, gap = _times(series.periods()), np.isnan(series.values)
    step = (time[-1] - time[0]) / (len(time) - 1) / 2
    opens, closes = gap & ~np.r_[False, gap[:-1]], gap & ~np.r_[gap[1:], False]
    until = np.full(len(time), np.nan)
    until[opens] = time[closes] + step
    shade = alt.Chart(_DATA).transform_filter("isValid(datum.until)").mark_rect(color=GAP)
    layers = [shade.encode(_time("since", series), x2="until:T"), *_trace("value", series, INK)]
    rows = {"time": time, "value": values, "alone": _alone(values), "since": time - step, "until": until}
    return _draw(alt.layer(*layers), rows, title, say, WIDE, height)


def fan(series: Series, fitted: Floats | None, ahead: Prediction | None, title: str, say: Words, shown: int) -> Markup:
    """The last `shown` observations, the one-step fit, and the forecast within its 80% and 95% limits."""
    shown = min(shown, len(series.values))
    series = replace(series, start=series.origin + 1 - shown, values=series.values[-shown:])
    past = {"time": _times(series.periods()), "value": series.values, "alone": _alone(series.values)}
    parts, layers = [pd.DataFrame(past)], _trace("value", series, INK)
    if fitted is not None:
        parts[0]["fitted"] = fitted[-shown:]
        layers.append(_line("fitted", series, ORANGE, strokeDash=[4, 2]))
    if ahead is not None:
        limits = dict(zip(QUANTILES, ahead.quantiles.T, strict=True))
        parts.append(pd.DataFrame({"time": _times(series.ahead(len(ahead.mean))), "mean": ahead.mean, **limits}))
        bands = [_band(level, series, colour, len(ahead.mean)) for level, colour in ((95, BAND_95), (80, BAND_80))]
        dots = alt.OverlayMarkDef(color=BLUE, size=22) if len(ahead.mean) <= 24 else False
        layers = [*bands, *layers, _line("mean", series, BLUE, strokeWidth=2, point=dots)]
    return _draw(alt.layer(*layers), pd.concat(parts), title, say, WIDE, 260 if fitted is None else 190)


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


def _trace(field: str, series: Series, colour: str) -> list[Any]:
    """A line broken at gaps, and dots for the values that stand alone, which a line would not show."""
    dots = alt.Chart(_DATA).transform_filter("datum.alone").mark_circle(color=colour, size=20, opacity=1)
    return [_line(field, series, colour), dots.encode(_time("time", series), _value(field, series))]


def _line(field: str, series: Series, colour: str, **style: Any) -> Any:
    style = {"strokeWidth": 1.3 if len(series.values) < 600 else 0.6, "invalid": "break-paths-show-domains", **style}
    return alt.Chart(_DATA).mark_line(color=colour, **style).encode(_time("time", series), _value(field, series))


def _band(level: int, series: Series, colour: str, leads: int) -> Any:
    ahead = alt.Chart(_DATA).transform_filter("isValid(datum.mean)")
    mark = ahead.mark_area(color=colour) if leads > 1 else ahead.mark_rule(color=colour, strokeWidth=10)
    return mark.encode(_time("time", series), _value(f"lo{level}", series), y2=f"hi{level}:Q")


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


def _alone(values: Floats) -> Mask:
    seen = np.isfinite(values)
    return seen if len(values) <= 30 else seen & ~np.r_[False, seen[:-1]] & ~np.r_[seen[1:], False]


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

"""The fan chart: a series' recent history, and its forecast within the 80% and 95% limits."""

import warnings
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

import altair as alt
import numpy as np
import pandas as pd
import vl_convert

from musim.disk import write_whole
from musim.errors import MusimError, MusimWarning, SettingError
from musim.periods import PANDAS_CODES, Frequency, frequency_of
from musim.splitting import split_series
from musim.translations import Language, month_name, number, texts, translate
from musim.variables import Variable, Variables

COLOURS = {
    "observed": "#1c2b33",
    "forecast": "#14618f",
    "normal": "#c2610a",
    "80": "#9cc3de",
    "95": "#d7e8f3",
    "gap": "#eeeae0",
}
WIDTH, HEIGHT = 760, 260
MOST_PANELS = 12
ENDINGS = (".png", ".svg", ".pdf")
_FORECAST_FIELDS = ["mean", "normal", "lo80", "hi80", "lo95", "hi95"]
_FIELDS = {"observed": "value", "forecast": "mean", "normal": "normal", "80": "lo80", "95": "lo95", "gap": "until"}
_FEW_LEADS = 24
_LEAST_SHOWN: dict[Frequency, int] = {"year": 60, "month": 60, "day": 120}


def check_plot(path: Path | None) -> None:
    """Refuse a file that could not be drawn, before any work is spent on it."""
    if path is not None and (path.suffix.lower() not in ENDINGS or path.is_dir()):
        raise SettingError(f"--plot {path}", "this names no picture file", f"End it in one of {', '.join(ENDINGS)}")


def save_plot(
    history: pd.DataFrame,
    forecasts: pd.DataFrame,
    path: Path,
    variables: Variables | None = None,
    language: Language = "en",
) -> None:
    """Draw a panel for each series of `forecasts`, as PNG, SVG or PDF by the ending of `path`."""
    check_plot(path)
    panels = list(_panels(history, forecasts, variables or Variables(), language))
    page = alt.vconcat(*panels, spacing=28).resolve_scale(color="independent").to_dict(validate=False)
    try:
        write_whole(path, _render(page | {"config": _style(language)}, path.suffix.lower()))
    except OSError as error:
        remedy = "Close it if it is open, or choose another place"
        raise MusimError(str(path), f"it cannot be written ({error.strerror})", remedy) from error


def _panels(
    history: pd.DataFrame, forecasts: pd.DataFrame, variables: Variables, language: Language
) -> Iterator[alt.LayerChart]:
    groups = forecasts.groupby(["station", "variable"], sort=False)
    if groups.ngroups > MOST_PANELS:
        note = f"The plot shows the first {MOST_PANELS} of {groups.ngroups} series. Choose others with --only-station."
        warnings.warn(note, MusimWarning, stacklevel=3)
    for (station, name), own in islice(groups, MOST_PANELS):
        rows = history[(history["station"].astype("str") == station) & (history["variable"] == name)]
        with warnings.catch_warnings(action="ignore", category=MusimWarning):  # The forecast has given them.
            (series,) = split_series(rows, variables=variables, frequency=frequency_of(own["period"].iloc[0]))
        observed = pd.DataFrame({"period": series.periods().astype(str), "value": series.values})
        place = f"{series.name} ({station})" if series.name not in ("", station) else station
        yield fan_chart(observed, own, series.variable, f"{series.variable.label(language)}, {place}", language)


def _render(page: dict[str, Any], ending: str) -> bytes:
    if ending == ".svg":
        return vl_convert.vegalite_to_svg(page).encode("utf-8")
    return vl_convert.vegalite_to_pdf(page) if ending == ".pdf" else vl_convert.vegalite_to_png(page, scale=2)


def fan_chart(
    history: pd.DataFrame, forecasts: pd.DataFrame, variable: Variable, title: str, language: Language = "en"
) -> alt.LayerChart:
    """Draw one series. `history` has period and value, and `forecasts` are rows of `musim.forecast`.

    The line breaks at each gap. Observations after the origin are drawn too, so that a past forecast can be judged.
    """
    frequency = frequency_of(forecasts["period"].iloc[0]) or "month"
    rows = _rows(history, forecasts, frequency)
    parts = [part for part in COLOURS if rows[_FIELDS[part]].notna().any()]
    pen = _Pen(rows, parts, variable, frequency, language)
    layers = [pen.gaps(), pen.band("95"), pen.band("80"), *pen.lines()]
    first = forecasts.iloc[0]
    origin = month_name(first["origin"], language) if frequency == "month" else first["origin"]
    subtitle = translate("fan", "subtitle", language, origin=origin, model=first["model"])
    heading = alt.Title(
        title, subtitle=subtitle, anchor="start", frame="group", fontSize=15, subtitleColor="#55636b", limit=WIDTH
    )
    data = alt.InlineData(rows.astype(object).where(rows.notna(), None).to_dict("records"))  # type: ignore[arg-type]
    chart: alt.LayerChart = alt.LayerChart(data=data, layer=layers, title=heading, width=WIDTH, height=HEIGHT)
    return chart


def _style(language: Language) -> dict[str, Any]:
    """The Vega-Lite configuration for a page of fan charts, with the language's months and decimal mark."""
    thousands, decimal = list(number(1234.5, 1, language))[1::4]
    calendar = texts("calendar", language)
    months = {"months": calendar["months"].split(), "shortMonths": calendar["short_months"].split()}
    required = {"dateTime": "", "date": "", "time": "", "periods": ["", ""], "days": [""] * 7, "shortDays": [""] * 7}
    numbers = {"decimal": decimal, "thousands": thousands, "grouping": [3], "currency": ["", ""]}
    return {
        "font": "Arial, Liberation Sans, sans-serif",
        "padding": 14,
        "view": {"stroke": None},
        "axis": {"labelFontSize": 12, "titleFontSize": 12, "titleFontWeight": "normal", "gridColor": "#e4e9ec"},
        "legend": {"labelFontSize": 12, "orient": "bottom", "symbolOpacity": 1, "columnPadding": 18, "offset": 10},
        "locale": {"number": numbers, "time": months | required},
    }


def _rows(history: pd.DataFrame, forecasts: pd.DataFrame, frequency: Frequency) -> pd.DataFrame:
    """A row for each period drawn. A gap's first row has the times that it lasts `since` and `until`."""
    code, observed = PANDAS_CODES[frequency], history.dropna(subset="value").set_index("period")["value"]
    origin = pd.Period(forecasts["origin"].iloc[0], code)
    latest = pd.Period(observed.index[observed.index <= str(origin)].max(), code)
    earliest = max(pd.Period(observed.index.min(), code), latest - max(_LEAST_SHOWN[frequency], len(forecasts)) + 1)
    periods = pd.period_range(earliest, forecasts["period"].max())
    rows = forecasts.set_index("period").reindex(periods.astype(str), columns=_FORECAST_FIELDS)
    rows["value"] = observed
    if frequency != "month" or len(forecasts) > _FEW_LEADS:
        rows["normal"] = np.nan  # It would only clutter the fan.
    seen = rows["value"].notna().to_numpy()
    gap = ~seen & (periods <= origin)
    time = periods.asfreq("D", how="S").astype("int64").to_numpy() * 86_400_000.0
    half = (time[1] - time[0]) / 2
    opens, closes = gap & ~np.r_[False, gap[:-1]], gap & ~np.r_[gap[1:], False]
    until = np.full(len(time), np.nan)
    until[opens] = time[closes] + half
    alone = seen & ~np.r_[False, seen[:-1]] & ~np.r_[seen[1:], False]
    return rows.assign(time=time, since=np.maximum(time - half, time[0]), until=until, dot=alone | (len(rows) <= 90))


class _Pen:
    """The layers of one chart, which share their axes and a legend of the parts that are there."""

    def __init__(
        self, rows: pd.DataFrame, parts: list[str], variable: Variable, frequency: Frequency, language: Language
    ) -> None:
        self._leads = int(rows["mean"].count())
        self._labels = {
            part: translate("fan", "band" if part.isdigit() else part, language, level=part) for part in COLOURS
        }
        self._palette = alt.Scale(
            domain=[self._labels[part] for part in parts], range=[COLOURS[part] for part in parts]
        )
        self._axis = _time_axis(len(rows), frequency)
        self._title = variable.label(language) + (f" ({variable.unit})" if variable.unit else "")
        self._from_zero = variable.is_amount

    def gaps(self) -> Any:
        return self._part("gap", "until").mark_rect().encode(self._x("since"), x2="until:T")

    def band(self, level: str) -> Any:
        ahead = self._part(level, "mean")
        mark = ahead.mark_area() if self._leads > 1 else ahead.mark_rule(strokeWidth=12)
        return mark.encode(self._x("time"), self._y(f"lo{level}"), y2=f"hi{level}:Q")

    def lines(self) -> list[Any]:
        """A value between two gaps gets a dot, as a line would not show it."""
        marks = [
            (self._part("normal", "normal").mark_line(strokeWidth=1.3, strokeDash=[4, 3]), "normal"),
            (self._part("observed", "time").mark_line(strokeWidth=1.4, invalid="break-paths-show-domains"), "value"),
            (self._part("observed", "value").transform_filter("datum.dot").mark_circle(size=16, opacity=1), "value"),
            (self._part("forecast", "mean").mark_line(strokeWidth=2.2), "mean"),
        ]
        if self._leads <= _FEW_LEADS:
            marks.append((self._part("forecast", "mean").mark_circle(size=28, opacity=1), "mean"))
        return [mark.encode(self._x("time"), self._y(field)) for mark, field in marks]

    def _part(self, part: str, having: str) -> alt.Chart:
        legend = alt.Legend(title=None, symbolType="square", symbolSize=140, symbolStrokeWidth=0)
        labelled = alt.Chart().transform_filter(f"isValid(datum.{having})")
        labelled = labelled.transform_calculate(part=repr(self._labels[part]))
        return labelled.encode(alt.Color("part:N", scale=self._palette, legend=legend))

    def _x(self, field: str) -> alt.X:
        return alt.X(f"{field}:T", title=None, scale=alt.Scale(type="utc", padding=8), axis=self._axis)

    def _y(self, field: str) -> alt.Y:
        return alt.Y(f"{field}:Q", title=self._title, scale=alt.Scale(zero=self._from_zero), axis=alt.Axis(tickCount=6))


def _time_axis(length: int, frequency: Frequency) -> alt.Axis:
    """Ticks never finer than the series, which would repeat their labels."""
    label = {"year": "%Y", "month": "%b %Y" if length <= 120 else "%Y", "day": "%-d %b %Y"}[frequency]
    return alt.Axis(format=label, tickCount=max(min(7, length // 2), 1), grid=False, labelFlush=False)

"""The fan chart as a picture: a series' recent history, and its forecast within the 80% and 95% limits."""

import warnings
from collections.abc import Iterator
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import altair as alt
import numpy as np
import pandas as pd
import vl_convert

from musim.disk import write_whole
from musim.errors import MusimError, MusimWarning, SettingError, system_reason
from musim.periods import PANDAS_CODES, Frequency, frequency_of
from musim.reports.chart_locale import chart_locale
from musim.reports.fan_layers import COLOURS, FEW_LEADS, fan_layers, parts_in, with_marks
from musim.splitting import split_series
from musim.translations import Language, month_name, translate
from musim.translations.text import Text
from musim.variables import Variable, Variables

WIDTH, HEIGHT = 760, 260
# More panels than this make a picture too tall to read: a judgement.
MOST_PANELS = 12
ENDINGS = (".png", ".svg", ".pdf")
_FORECAST_FIELDS = ["mean", "normal", "lo80", "hi80", "lo95", "hi95"]
# The periods of history drawn, unless the horizon is longer: enough to show a few seasons, by judgement.
_LEAST_SHOWN: dict[Frequency, int] = {"year": 60, "month": 60, "day": 120}


def check_plot(path: Path | None) -> None:
    """Refuse a file that could not be drawn, before any work is spent on it."""
    if path is not None and (path.suffix.lower() not in ENDINGS or path.is_dir()):
        raise SettingError.of(f"--plot {path}", "fan.no_picture", endings=", ".join(ENDINGS))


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
        raise MusimError.of(str(path), "fan.not_written", reason=system_reason(error)) from error


def _panels(
    history: pd.DataFrame, forecasts: pd.DataFrame, variables: Variables, language: Language
) -> Iterator[alt.LayerChart]:
    groups = forecasts.groupby(["station", "variable"], sort=False)
    if groups.ngroups > MOST_PANELS:
        warnings.warn(Text("fan.too_many", shown=MOST_PANELS, count=groups.ngroups), MusimWarning, stacklevel=3)
    for (station, name), own in islice(groups, MOST_PANELS):
        rows = history[(history["station"].astype("str") == station) & (history["variable"] == name)]
        with warnings.catch_warnings(action="ignore", category=MusimWarning):  # The forecast has given them.
            # A held value is drawn too: it is what the reader should check.
            frequency = frequency_of(own["period"].iloc[0])
            (series,) = split_series(rows, variables=variables, frequency=frequency, keep_suspect=True)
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
    axis, label = _time_axis(len(rows), frequency), variable.label(language)
    label += f" ({variable.unit})" if variable.unit else ""
    layers = fan_layers(
        parts_in(rows),
        lambda field: alt.X(f"{field}:T", title=None, scale=alt.Scale(type="utc", padding=8), axis=axis),
        lambda field: alt.Y(f"{field}:Q", title=label, scale=alt.Scale(zero=variable.is_amount)).axis(tickCount=6),
        partial(_with_legend, parts_in(rows), language),
    )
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
    return {
        "font": "Arial, Liberation Sans, sans-serif",
        "padding": 14,
        "view": {"stroke": None},
        "axis": {"labelFontSize": 12, "titleFontSize": 12, "titleFontWeight": "normal", "gridColor": "#e4e9ec"},
        "legend": {"labelFontSize": 12, "orient": "bottom", "symbolOpacity": 1, "columnPadding": 18, "offset": 10},
        "locale": chart_locale(language),
    }


def _rows(history: pd.DataFrame, forecasts: pd.DataFrame, frequency: Frequency) -> pd.DataFrame:
    """A row for each period drawn, as `fan_layers` takes them."""
    code, observed = PANDAS_CODES[frequency], history.dropna(subset="value").set_index("period")["value"]
    origin = pd.Period(forecasts["origin"].iloc[0], code)
    latest = pd.Period(observed.index[observed.index <= str(origin)].max(), code)
    earliest = max(pd.Period(observed.index.min(), code), latest - max(_LEAST_SHOWN[frequency], len(forecasts)) + 1)
    periods = pd.period_range(earliest, forecasts["period"].max())
    rows = forecasts.set_index("period").reindex(periods.astype(str), columns=_FORECAST_FIELDS)
    rows["observed"] = observed
    if frequency != "month" or len(forecasts) > FEW_LEADS:
        rows["normal"] = np.nan  # It would only clutter the fan.
    time = periods.asfreq("D", how="S").astype("int64").to_numpy() * 86_400_000.0
    return with_marks(rows.rename(columns={"mean": "forecast"}).assign(time=time))


def _with_legend(parts: list[str], language: Language, part: str, layer: alt.Chart) -> alt.Chart:
    """Colour one part's layer from a legend of all the `parts` that are drawn."""
    labels = {name: translate("fan", "band" if name.isdigit() else name, language, level=name) for name in parts}
    palette = alt.Scale(domain=list(labels.values()), range=[COLOURS[name] for name in parts])
    legend = alt.Legend(title=None, symbolType="square", symbolSize=140, symbolStrokeWidth=0)
    return layer.transform_calculate(part=repr(labels[part])).encode(alt.Color("part:N", scale=palette, legend=legend))


def _time_axis(length: int, frequency: Frequency) -> alt.Axis:
    """The axis of time. Its ticks are never finer than the series, or they would repeat their labels."""
    label = {"year": "%Y", "month": "%b %Y" if length <= 120 else "%Y", "day": "%-d %b %Y"}[frequency]
    return alt.Axis(format=label, tickCount=max(min(7, length // 2), 1), grid=False, labelFlush=False)

"""The one definition of the fan chart, which `--plot`, a study and the bulletin each put on axes of their own.

A row is one period. It has `time`, and any of `observed`, `fitted`, `normal`, `forecast`, `lo80`, `hi80`, `lo95` and
`hi95`. `with_marks` adds the rest.
"""

from collections.abc import Callable, Sequence
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from musim.reports.colours import BAND_80, BAND_95, BLUE, GAP, INK, ORANGE

COLOURS = {
    "observed": INK,
    "fitted": ORANGE,
    "forecast": BLUE,
    "normal": ORANGE,
    "80": BAND_80,
    "95": BAND_95,
    "gap": GAP,
}
# The field that a part needs in order to be drawn.
FIELDS = {part: part for part in COLOURS} | {"80": "lo80", "95": "lo95", "gap": "until"}
# Beyond these numbers of leads and of periods, dots would run together. Both are judgements.
FEW_LEADS = 24
FEW_PERIODS = 90


def with_marks(rows: pd.DataFrame) -> pd.DataFrame:
    """Add what the layers need to know about each row's neighbours.

    A gap's first row has the times that it lasts `since` and `until`. `dot` marks the observations that get a dot, as
    one between two gaps must, and `marked` the forecasts. `lone` marks a single forecast, which makes no area.
    """
    rows = rows.assign(**{name: np.nan for name in ("observed", "forecast") if name not in rows})
    time, seen, ahead = rows["time"].to_numpy(float), rows["observed"].notna().to_numpy(), rows["forecast"].notna()
    gap = ~seen & ~ahead.to_numpy()
    half = (time[-1] - time[0]) / max(len(time) - 1, 1) / 2
    until = np.full(len(time), np.nan)
    until[gap & ~np.r_[False, gap[:-1]]] = time[gap & ~np.r_[gap[1:], False]] + half
    alone = seen & ~np.r_[False, seen[:-1]] & ~np.r_[seen[1:], False]
    return rows.assign(
        since=np.maximum(time - half, time[0]),
        until=until,
        dot=alone | (len(rows) <= FEW_PERIODS),
        marked=ahead.sum() <= FEW_LEADS,
        lone=ahead.sum() == 1,
    )


def parts_in(rows: pd.DataFrame) -> list[str]:
    """The parts that these rows give something to draw, in the order of a legend."""
    return [part for part, field in FIELDS.items() if field in rows and rows[field].notna().any()]


def fan_layers(
    parts: Sequence[str],
    x: Callable[[str], alt.X],
    y: Callable[[str], alt.Y],
    paint: Callable[[str, alt.Chart], alt.Chart] = lambda part, layer: layer.encode(color=alt.value(COLOURS[part])),
) -> list[Any]:
    """The layers that draw `parts`, from back to front, without data.

    `x` and `y` put a field on an axis. `paint` colours a part's layer, and may give it a legend.
    """

    def at(field: str, marks: alt.Chart, **channels: Any) -> alt.Chart:
        return marks.encode(x("time"), y(field), **channels)

    def where(field: str, also: str = "true") -> alt.Chart:
        return alt.Chart().transform_filter(f"isValid(datum.{field}) && {also}")

    def band(level: str) -> list[alt.Chart]:
        ahead = where(f"lo{level}")
        marks = ahead.mark_area(opacity=1), ahead.mark_rule(strokeWidth=alt.ExprRef("datum.lone ? 12 : 0"))
        return [at(f"lo{level}", mark, y2=f"hi{level}:Q") for mark in marks]

    def line(field: str, **style: Any) -> alt.Chart:
        return at(field, alt.Chart().mark_line(strokeJoin="round", invalid="break-paths-show-domains", **style))

    def dots(field: str, flag: str, size: int) -> alt.Chart:
        return at(field, where(field, f"datum.{flag}").mark_circle(size=size, opacity=1))

    layers: dict[str, Callable[[], list[alt.Chart]]] = {
        "gap": lambda: [where("until").mark_rect().encode(x("since"), x2=alt.X2(field="until"))],
        "95": lambda: band("95"),
        "80": lambda: band("80"),
        "normal": lambda: [line("normal", strokeWidth=1.4, strokeDash=[5, 4])],
        "observed": lambda: [line("observed", strokeWidth=1.3), dots("observed", "dot", 16)],
        "fitted": lambda: [line("fitted", strokeWidth=1.3, strokeDash=[4, 2])],
        "forecast": lambda: [line("forecast", strokeWidth=2.3), dots("forecast", "marked", 36)],
    }
    return [paint(part, layer) for part, make in layers.items() if part in parts for layer in make()]

"""The record as `auto` takes it: long enough, without outliers, and at one level."""

from dataclasses import dataclass, replace

import numpy as np

from musim.errors import ModelError
from musim.models.auto import steps
from musim.models.auto.closures import with_closures
from musim.models.auto.hampel_filter import without_outliers
from musim.models.auto.smoothed_climatology import Cycle
from musim.models.base import periods
from musim.series import Series
from musim.translations.text import Text

FEWEST_VALUES = 8  # For a series without seasons: four to fit and four to try. A judgement.
MOST_UNSEEN_SHARE = 0.25  # Of the times of year, which are then bridged. A judgement: more would hide a season.


@dataclass(frozen=True, eq=False)
class Record:
    """The series that the members are fitted to, and `notes` on how it differs from the `given` one.

    `recent_step` is one that may not last. The series then stops before it, and the forecast allows for both levels.
    """

    given: Series
    series: Series
    notes: list[str]
    recent_step: steps.Step | None = None

    @property
    def adjusted(self) -> bool:
        """Whether any value differs from the one that was given."""
        return self.series.values is not self.given.values

    @classmethod
    def of(cls, given: Series) -> "Record":
        """Check the record's length, take a new closure and an accepted step, filter outliers, and look for a step."""
        _require_enough(given)
        series, closures = with_closures(given)
        series, accepted = at_accepted_level(series)
        notes = [*closures, *accepted]
        series, outliers = _filtered(series, given)
        step = steps.found(series)
        if step and not step.has_lasted and not _shortfall(before := step.at_old_level(series)):
            note = Text("models.recent_step", period=str(series.start + step.at), change=_change(step, series))
            return cls(given, _pinned(before), [*notes, *outliers, *_unseen(before), note], step)
        if step:
            series = without_outliers(step.at_new_level(series))[0]
            notes.append(Text("models.lasting_step", period=str(series.start + step.at), change=_change(step, series)))
        return cls(given, _pinned(series), [*notes, *outliers, *_unseen(series)])


def at_accepted_level(series: Series) -> tuple[Series, list[str]]:
    """The series with all before its accepted `step` moved to the new level, and a note if there is such a step."""
    if series.step is None:
        return series, []
    at = series.step.ordinal - series.start.ordinal
    step = steps.measured(
        series if np.isfinite(series.values[max(at, 0) :]).sum() < 3 else without_outliers(series)[0], at
    )
    if step is None:
        return series, []
    note = Text("models.accepted_step", period=str(series.step), change=_change(step, series))
    return step.at_new_level(series), [note]


def _filtered(series: Series, given: Series) -> tuple[Series, list[str]]:
    """A note names the latest outlier of the last year. Older ones would stand in every forecast for ever."""
    series, outliers = without_outliers(series)
    if not len(outliers) or outliers[-1] < len(series.values) - max(series.season, 3):
        return series, []
    values = {"period": str(series.start + int(outliers[-1])), "value": _rounded(given.values[outliers[-1]], series)}
    return series, [Text("models.outlier", **values)]


def _change(step: steps.Step, series: Series) -> Text:
    if step.offset:
        return Text("models.step_by", offset=_rounded(step.offset, series), unit=f" {series.variable.unit}".rstrip())
    if not step.factor:
        return Text("models.stopped")
    return Text("models.step_times", factor=float(f"{step.factor:.2g}"))


def _rounded(value: float, series: Series) -> float:
    return round(float(value), series.variable.decimals)


def _require_enough(series: Series) -> None:
    if error := _shortfall(series):
        raise error


def _shortfall(series: Series) -> ModelError | None:
    """Why the record is too short: two seasons are needed, with two thirds of their values and most times of year."""
    seen, slots = np.flatnonzero(np.isfinite(series.values)), Cycle.of(series).slots
    span, count = max(2 * series.season, FEWEST_VALUES), max(4 * series.season // 3, FEWEST_VALUES)
    if len(seen) < count or len(series.values) - seen[0] < span:
        return ModelError.of(series.place, "models.auto_too_short", span=periods(span, series), count=count)
    if (unseen := _unseen_slots(series)) > MOST_UNSEEN_SHARE * slots:
        return ModelError.of(series.place, "models.auto_unseen", unseen=unseen, slots=slots)
    return None


def _unseen(series: Series) -> list[str]:
    unseen = _unseen_slots(series)
    return [Text("models.unseen", unseen=unseen, slots=Cycle.of(series).slots)] if unseen else []


def _unseen_slots(series: Series) -> int:
    cycle = Cycle.of(series)
    return cycle.slots - len(np.unique(cycle.slot(np.flatnonzero(np.isfinite(series.values)))))


def _pinned(series: Series) -> Series:
    """A constant series bounded by its one value, so that rounding errors cannot pass for a change."""
    low, high = float(np.nanmin(series.values)), float(np.nanmax(series.values))
    return replace(series, variable=replace(series.variable, bounds=(low, high))) if low == high else series

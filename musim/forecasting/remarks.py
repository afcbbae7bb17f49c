"""What `musim.forecast` warns of: series that are left out, and whatever had to be assumed."""

import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import pandas as pd

from musim.columns.base import SERIES_KEY
from musim.columns.guidance import model_name
from musim.errors import MusimWarning
from musim.forecasting.fitting import SILENT_PERIODS, SeriesFits
from musim.series import Series
from musim.translations.text import Text

NAMED_SERIES = 3  # A remark that holds for every series names them if they are no more than this.


def warn(message: str) -> None:
    """Give a `MusimWarning` that stays translatable."""
    warnings.warn(MusimWarning(message), stacklevel=2)


def warn_of_idle_guidance(every: Sequence[Series], guidance: pd.DataFrame) -> None:
    """Warn of each source that has nothing for any of these series, or nothing from their origins."""
    monthly = [(*series.key, str(series.origin)) for series in every if series.frequency == "month"]
    wanted = pd.DataFrame(monthly, columns=[*SERIES_KEY, "wanted"], dtype="str")
    for source, rows in guidance.groupby("source"):
        model, matched = model_name(str(source)), rows.merge(wanted)
        if matched.empty:
            warn(Text("guidance.unmatched", model=model, example=" ".join(rows[SERIES_KEY].iloc[0])))
        elif not (matched["origin"] == matched["wanted"]).any():
            span = {"first": matched["origin"].min(), "last": matched["origin"].max()}
            warn(Text("guidance.other_origins", model=model, origin=matched["wanted"].max(), **span))


def _warn_of_early_ends(every: Sequence[Series]) -> None:
    """Warn of series that ended long before the rest: forecast from their own ends, they tell of periods long past."""
    latest = max(series.origin for series in every)
    early = [series for series in every if (latest - series.origin).n > SILENT_PERIODS[series.frequency]]
    if early:
        ends = ", ".join(f"{series.place} ({series.origin})" for series in early)
        warn(Text("refit.ended_early", series=ends, latest=str(latest)))


def reported(all_fits: Iterable[SeriesFits]) -> Iterator[SeriesFits]:
    """Pass the fits on, then warn once of each thing assumed or left out, or raise if nothing is of use."""
    places: dict[str, list[str]] = defaultdict(list)
    count, published = 0, []
    for fitted in all_fits:
        count += 1
        published += [fitted.series] if fitted.published else []
        for note in _remarks(fitted):
            places[note].append(fitted.series.place)
        yield fitted
    fault = fitted.refusal or (fitted.failures.get(fitted.wanted) if fitted.wanted != "auto" else None)
    if count == 1 and fault:
        raise fault
    for note, named in places.items():
        series = Text("refit.every_series") if len(named) == count > NAMED_SERIES else ", ".join(named)
        warn(Text("refit.remark", series=series, note=note))
    if not published and fault:
        raise fault
    _warn_of_early_ends(published)


def _remarks(fitted: SeriesFits) -> list[str]:
    """The series' own notes are left out: reading it has already warned of them."""
    if fitted.refusal:
        return [Text("refit.not_forecast", cause=fitted.refusal.cause)]
    notes = [note for note in fitted.notes(fitted.published) if note not in fitted.series.notes]
    unsaid = [defect.cause for defect in fitted.defects.values() if not any(defect.cause in note for note in notes)]
    return notes + unsaid

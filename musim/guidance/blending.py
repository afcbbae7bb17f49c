"""What each series' forecast gets from guidance: the guidance as given, its blend into `auto`, and notes on both."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from musim.arrays import Floats
from musim.columns.guidance import GUIDANCE_KEY, model_name
from musim.guidance.as_given import by_month
from musim.guidance.calibration import Calibration
from musim.guidance.pairs import FEWEST_PAIRS, Form, Given, History, given_by_series
from musim.guidance.pooling import Region
from musim.models.auto.backtest import LEADS
from musim.models.auto.blend import Blend
from musim.models.auto.indices import Indices
from musim.models.auto.neighbours import Positions
from musim.seasons import means_by_season
from musim.series import Series
from musim.translations.text import Text
from musim.variables import Variables

MISSED_MONTHS = 12  # A source that has given nothing for longer is no longer missed in the note. A judgement.


@dataclass(frozen=True, eq=False)
class SeriesGuidance:
    """One series' guidance at its origin. `given` and `notes` are by name among the models.

    `given` has an amount for each lead, NaN where there is none.
    """

    blend: Blend
    given: Mapping[str, Floats] = field(default_factory=dict)
    notes: Mapping[str, str] = field(default_factory=dict)


class _Signal(NamedTuple):
    """One value that has earned a place: its anomaly, and the calibration of its form."""

    form: Form
    lead: int
    anomaly: float
    calibration: Calibration


def guidance_by_series(
    network: Sequence[Series], guidance: pd.DataFrame, indices: Indices, positions: Positions
) -> dict[tuple[str, str], SeriesGuidance]:
    """The guidance of each monthly series that has any. Of two rows of `GUIDANCE` for one thing, the later counts."""
    if guidance.empty:
        return {}
    monthly = [series for series in network if series.frequency == "month"]
    variables = Variables({series.variable.name: series.variable for series in monthly}.values())
    rows = by_month(guidance.dropna(subset="value").drop_duplicates(GUIDANCE_KEY, keep="last"), variables)
    given = given_by_series(rows[rows["lead"] >= 1])
    by_variable = defaultdict(list)
    for series in monthly:
        if series.key in given:
            by_variable[series.variable.name].append(series)
    found: dict[tuple[str, str], SeriesGuidance] = {}
    for alike in by_variable.values():
        for origin in {series.months[1] for series in alike}:
            begun = [each for each in alike if min(own.origins.min() for own in given[each.key].values()) <= origin]
            region = Region(begun, given, origin, indices, positions)
            found |= {each.key: _guided(each, given[each.key], region) for each in begun if each.months[1] == origin}
    return {key: guided for key, guided in found.items() if guided.given or guided.blend.notes}


def _guided(series: Series, given: Mapping[Form, Given], region: Region) -> SeriesGuidance:
    latest = {form: own.laid_out(series)[-1] for form, own in given.items()}
    latest = {form: values for form, values in latest.items() if np.isfinite(values).any()}
    history = History.of(series, region.indices) if latest else None
    signals: list[_Signal] = []
    notes: dict[str, str] = {}
    warnings = _missed(given, {form.source for form in latest}, series.months[1])
    for source in dict.fromkeys(form.source for form in latest):
        name, forms = model_name(source), {form: values for form, values in latest.items() if form.source == source}
        earned, obstacle = _signals(history, forms, region) if history else ([], Text("guidance.short", model=name))
        signals += earned
        notes[name] = obstacle or Text("guidance.used" if earned else "guidance.no_better", model=name)
        warnings += [obstacle] if obstacle else []
    return SeriesGuidance(_blend(history, signals, tuple(warnings)), _as_given(series, latest), notes)


def _missed(given: Mapping[Form, Given], present: set[str], origin: int) -> list[str]:
    """A note for each source that gave guidance lately, and has none from this origin."""
    lately = {
        f.source for f, own in given.items() if np.any((own.origins < origin) & (own.origins >= origin - MISSED_MONTHS))
    }
    return [Text("guidance.missed", model=model_name(source)) for source in sorted(lately - present)]


def _signals(history: History, latest: Mapping[Form, Floats], region: Region) -> tuple[list[_Signal], str]:
    """One source's values that earn a place, and a note if too few pairs, a wild value or a new bias keep any out."""
    signals, lacking = [], []
    for form, values in latest.items():
        name, pairs = model_name(form.source), region.pairs(history, form)
        leads = np.flatnonzero(np.isfinite(values[: LEADS + 1 - form.months])) + 1
        if len(leads) and pairs.bias_has_changed(int(leads[0])):
            return [], Text("guidance.changed", model=name)
        if np.isnan(pairs.guidance[-1, leads - 1]).any():
            return [], Text("guidance.wild", model=name)
        counts, calibration = pairs.in_season(), region.calibration(history.series, form, pairs)
        for lead in leads.tolist():
            if counts[lead - 1] < FEWEST_PAIRS:
                lacking.append((lead, FEWEST_PAIRS - int(counts[lead - 1])))
            elif calibration.gain[lead - 1] > 0:
                signals.append(_Signal(form, lead, float(pairs.guidance[-1, lead - 1]), calibration))
    if not lacking:
        return signals, ""
    lead, count = min(lacking)
    return signals, Text("guidance.few_pairs", model=name, lead=lead, count=count)


def _blend(history: History | None, signals: Sequence[_Signal], notes: tuple[str, ...]) -> Blend:
    """A weighted mean of the blends that each signal would give alone, in which the better ones count for more.

    Such a mean is at least as good as its parts are on average, however alike the sources are, and needs no years that
    they all share. What three months gain together is counted as a third of that in each.
    """
    pull, overlap, remaining = np.zeros(LEADS), np.zeros((LEADS, LEADS)), np.ones(LEADS)
    if history is None:
        return Blend(np.zeros(LEADS), pull, overlap, remaining, {}, notes)
    spread, gains = history.spread[-1], np.zeros((len(signals), LEADS))
    for row, (form, lead, _, calibration) in enumerate(signals):
        gains[row, lead - 1 : lead - 1 + form.months] = calibration.gain[lead - 1] / form.months
    parts = gains**2 / np.maximum(np.sum(gains**2, axis=0), 1e-300)
    shares: dict[str, Floats] = defaultdict(lambda: np.zeros(LEADS))
    for part, (form, lead, anomaly, calibration) in zip(parts, signals, strict=True):
        slope, echo, _, weight = (by_lead[lead - 1] for by_lead in calibration)
        months = slice(lead - 1, lead - 1 + form.months)
        pull += part * slope * anomaly * spread
        overlap[:, months] += (part * slope * echo * spread / spread[months].sum())[:, None]
        shares[model_name(form.source)] += part * weight
    return Blend(history.normal[-1], pull, overlap, remaining - np.sum(parts * gains, axis=0), dict(shares), notes)


def _as_given(series: Series, latest: Mapping[Form, Floats]) -> dict[str, Floats]:
    """Each source's amounts by lead. A value for three months is shared out as their normals are.

    Single months come first, and then the earliest three.
    """
    count = len(series.values)
    means = means_by_season(series.values, np.arange(count) % 12, 12) if series.observed else np.full(12, np.nan)
    normal = means[np.arange(count, count + LEADS + 2) % 12]
    amounts: dict[str, Floats] = {}
    for form in sorted(latest, key=lambda form: (form.source, form.months)):
        known = amounts.setdefault(model_name(form.source), np.full(LEADS + 2, np.nan))
        for first in np.flatnonzero(np.isfinite(latest[form])):
            months = slice(first, first + form.months)
            values = _shared_out(series, latest[form][first], normal[months], form.anomaly)
            known[months] = np.where(np.isnan(known[months]), values, known[months])
    return {name: known[:LEADS] for name, known in amounts.items()}


def _shared_out(series: Series, value: float, normal: Floats, is_anomaly: bool) -> Floats:
    if is_anomaly:
        value = float(np.clip(normal.mean() + value, *series.variable.bounds))
    if len(normal) == 1 or not np.isfinite(normal).all():
        return np.full(len(normal), value)
    if series.variable.is_amount and normal.mean() > 0:
        return np.asarray(value * normal / normal.mean())
    return np.asarray(value + normal - normal.mean())

"""A rain station's normal, improved by its neighbours' longer records."""

from dataclasses import replace

import numpy as np

from musim.arrays import Floats, Integers
from musim.models.auto.smoothed_climatology import TINY, SmoothedClimatology, smoothed_climatology
from musim.series import Borrowed, Series

LARGEST_ANOMALY = 3.5  # In spreads. A larger one counts as this, so that one value cannot carry a regression.
PENALTY = 3.0  # Shrinks a station's link to its region's anomalies by about half a year of data. A judgement.


def standardised(values: Floats, mean: Floats, spread: Floats) -> Floats:
    """Anomalies in spreads, none larger than `LARGEST_ANOMALY`."""
    return np.asarray(np.clip((values - mean) / spread, -LARGEST_ANOMALY, LARGEST_ANOMALY))


def borrowed_mean(series: Series, own: SmoothedClimatology, time: Integers) -> Floats:
    """The smoothed climatology's mean at those times, fitted again with the neighbours' help if there are any.

    The region's wet and dry spells are taken out of the record, so that five wet years do not pass for the normal. The
    harmonics then describe only how its cycle differs from the region's, which on a short record is shrunk away.
    """
    if series.borrowed is None:
        return own.mean(time)
    cycle = _regional_cycle(series.borrowed, own, series.months[0])
    rest = series.values - _regional_spells(series, series.borrowed, own) - np.resize(cycle, len(series.values))
    return smoothed_climatology(replace(series, values=rest)).mean(time) + cycle[time % 12]


def _regional_spells(series: Series, borrowed: Borrowed, own: SmoothedClimatology) -> Floats:
    """The part of each of the station's values that its neighbours' anomaly explains."""
    time = np.arange(len(series.values))
    back = borrowed.until - series.months[0] - time
    read = (back >= 0) & (back < len(borrowed.anomalies))
    regional = np.where(read, borrowed.anomalies[::-1].take(back, mode="clip"), 0.0)
    spread = own.spread(time)
    anomalies = standardised(series.values, own.mean(time), spread)
    seen = np.isfinite(anomalies)
    centred = regional[seen] - regional[seen].mean()
    return np.asarray(max(anomalies[seen] @ centred / (centred @ centred + PENALTY), 0.0) * spread * regional)


def _regional_cycle(borrowed: Borrowed, own: SmoothedClimatology, first: int) -> Floats:
    """The neighbours' cycle over the series' first twelve months, at the size that fits the station's own.

    It is none where the two are opposed, as Ambon's is to most of Indonesia's.
    """
    regional = np.roll(borrowed.cycle - borrowed.cycle.mean(), -first)
    return np.asarray(max(own.seasonal(np.arange(12)) @ regional / (regional @ regional + TINY), 0.0) * regional)

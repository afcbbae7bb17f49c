"""Observations of any resolution, from any number of files, to one value per series and month."""

import numpy as np
import numpy.typing as npt
import pandas as pd

from musim.arrays import Integers, Mask
from musim.columns.observations import CONFLICTS, MONTHLY
from musim.quality.flag_bits import FlagBits
from musim.quality.logger_days import days_of_readings
from musim.settings.files import MonthRules
from musim.subdaily import DAY_SECONDS, MISSING_HOURS
from musim.variables import Variable, Variables

COARSE_TO_FINE = ["month", "dasarian", "day", "reading"]
MONTH, DASARIAN, DAY, READING = range(4)
# WMO's rule: a month has no mean with this many days missing, or this many in a row.
WMO_MISSING_DAYS, WMO_MISSING_IN_A_ROW = 11, 5
_EPOCH = 200_000  # added to days and months since 1970, so that earlier ones are positive too


def to_monthly(raw: pd.DataFrame, variables: Variables, rules: MonthRules) -> tuple[pd.DataFrame, pd.DataFrame]:
    """MONTHLY and CONFLICTS from RAW rows with an `arrival` (higher is later).

    A month's result depends only on that series' rows of that month. Of two values for one day or month, the
    later arrival wins unless it rests on fewer days. A month that cannot be given is NaN, with the reason as flag.
    """
    return _settle(raw, variables, rules, by_month=True)


def to_daily(raw: pd.DataFrame, variables: Variables, rules: MonthRules) -> tuple[pd.DataFrame, pd.DataFrame]:
    """MONTHLY and CONFLICTS for the daily rows, with days as periods."""
    return _settle(raw[raw["resolution"].isin(["day", "reading"])], variables, rules, by_month=False)


def _settle(
    raw: pd.DataFrame, variables: Variables, rules: MonthRules, *, by_month: bool
) -> tuple[pd.DataFrame, pd.DataFrame]:
    raw = raw if (raw["resolution"] != "year").all() else raw[raw["resolution"] != "year"]
    if raw.empty:
        return MONTHLY.empty(), CONFLICTS.empty()
    stations, bits = _categories(raw["station"]), FlagBits()
    names = _categories(raw["variable"])
    results, disputes = [], []
    for code, name in enumerate(names.categories):  # one variable at a time keeps the peak of memory low
        chosen = np.flatnonzero(names.codes == code)
        rows = _in_days(_numbered(raw, chosen, stations, bits), variables[name], rules, bits)
        rows, lost = _latest(rows, bits)
        rows = _count_blanks_as_dry(rows, rules, bits)
        if by_month:
            rows, lost_months = _best(_aggregate(rows, variables[name], rules, bits), variables[name], bits)
            lost = pd.concat([lost, lost_months])
        results.append(rows.assign(variable=code))
        disputes.append(lost.assign(variable=code))
    table, conflicts = (_as_text(parts, stations.categories, names.categories) for parts in (results, disputes))
    table["flag"] = bits.texts(table["flag"].to_numpy())
    return MONTHLY.conform(table), CONFLICTS.conform(conflicts)


def _categories(column: "pd.Series[str]") -> pd.Categorical:
    codes, names = pd.factorize(column)
    texts = np.asarray(names, dtype=object)
    order = np.argsort(texts)
    return pd.Categorical.from_codes(np.argsort(order).astype(np.int32)[codes], pd.Index(texts[order], dtype="str"))


def _numbered(raw: pd.DataFrame, chosen: Integers, stations: pd.Categorical, bits: FlagBits) -> pd.DataFrame:
    """The chosen rows with numbers in place of all text. `start` is seconds since 1970."""
    value = raw["value"].to_numpy()[chosen]
    resolution, kinds = pd.factorize(raw["resolution"].take(chosen))
    return pd.DataFrame(
        {
            "station": stations.codes[chosen],
            "resolution": np.array([COARSE_TO_FINE.index(kind) for kind in kinds], dtype=np.int8)[resolution],
            "start": raw["start"].to_numpy()[chosen].astype("datetime64[s]").astype(np.int64),
            "value": value,
            "flag": bits.of_column(raw["flag"].take(chosen)),
            "days": np.where(np.isnan(value), 0, raw["days"].to_numpy()[chosen]),
            "arrival": raw["arrival"].to_numpy()[chosen],
        },
        copy=False,
    )


def _in_days(rows: pd.DataFrame, variable: Variable, rules: MonthRules, bits: FlagBits) -> pd.DataFrame:
    """The rows with `start` in days since 1970, and with a logger's readings made into days."""
    is_reading = rows["resolution"] == READING
    if not is_reading.any():
        return rows.assign(start=rows["start"] // DAY_SECONDS)
    days = days_of_readings(rows[is_reading], variable, rules.strict, bits).assign(resolution=np.int8(DAY))
    return pd.concat([_in_days(rows[~is_reading], variable, rules, bits), days], ignore_index=True)


def _key(station: npt.ArrayLike, time: npt.ArrayLike, resolution: npt.ArrayLike = 0) -> Integers:
    packed = (np.asarray(station, dtype=np.int64) << 22) | (np.asarray(time, dtype=np.int64) + _EPOCH)
    return packed | np.asarray(resolution, dtype=np.int64) << 20


def _choose(
    rows: pd.DataFrame, key: Integers, merits: list[npt.ArrayLike], slack: float, bits: FlagBits
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Per key, the row that is greatest by `merits` (the last counts most), and the other files' differing values."""
    order = np.lexsort([*map(np.asarray, merits), key])
    rows, key = rows.take(order), key[order]
    last = np.append(key[1:] != key[:-1], True)
    kept, others = rows[last].reset_index(drop=True), rows[~last]
    winners = (np.cumsum(last) - last)[~last]
    rivals = kept.take(winners)
    gap = np.abs(others["value"].to_numpy() - rivals["value"].to_numpy())
    differs = gap > slack + 1e-9 * np.abs(rivals["value"].to_numpy())
    differs &= others["flag"].to_numpy() & bits[MISSING_HOURS] == 0
    if slack:  # one file's days and its own total of them; with no slack, two names of one station
        differs &= others["arrival"].to_numpy() != rivals["arrival"].to_numpy()
    kept.loc[np.unique(winners[differs]), "flag"] |= bits["conflict"]
    lost = rivals[differs].rename(columns={"value": "kept", "arrival": "kept_arrival"})
    return kept, lost.assign(
        other=others["value"].to_numpy()[differs], other_arrival=others["arrival"].to_numpy()[differs]
    )


def _latest(rows: pd.DataFrame, bits: FlagBits) -> tuple[pd.DataFrame, pd.DataFrame]:
    """One row per day, dasarian or month. A gap never displaces a value, nor part of a day a whole one."""
    blank = (rows["flag"].to_numpy() & bits["blank"] > 0) & rows["value"].isna().to_numpy()
    key = _key(rows["station"], rows["start"], rows["resolution"])
    is_whole = rows["flag"].to_numpy() & bits[MISSING_HOURS] == 0
    return _choose(rows, key, [rows["arrival"], is_whole, blank, rows["days"]], 0.0, bits)


def _count_blanks_as_dry(rows: pd.DataFrame, rules: MonthRules, bits: FlagBits) -> pd.DataFrame:
    blank = (rows["flag"] & bits["blank"] > 0) & rows["value"].isna() & (rows["resolution"] == DAY)
    if not rules.strict:
        rows["value"], rows["days"] = rows["value"].mask(blank, 0), rows["days"].mask(blank, 1)
    return rows


def _possible_days(rows: pd.DataFrame, variable: Variable) -> Mask:
    """Which rows could be true readings.

    One day of 275 °C would pass unseen in a month's mean, so days are checked before they are combined.
    """
    low, high = variable.possible_in("day")
    value = rows["value"].to_numpy()
    return np.asarray(~((value < low) | (value > high)) | (rows["resolution"].to_numpy() == MONTH))


def _aggregate(rows: pd.DataFrame, variable: Variable, rules: MonthRules, bits: FlagBits) -> pd.DataFrame:
    """Each month at each resolution: the sum, or the mean weighted by days. `rows` are sorted by `_key`."""
    start, resolution = rows["start"].to_numpy(), rows["resolution"].to_numpy()
    month = start.astype("datetime64[D]").astype("datetime64[M]")
    first, following = (each.astype("datetime64[D]").astype(np.int64) for each in (month, month + 1))
    offset, length = start - first, following - first
    span = np.select([resolution == DAY, (resolution == DASARIAN) & (offset < 20)], [1, 10], length - offset)
    possible = _possible_days(rows, variable)
    days = np.where(possible, rows["days"], 0)
    weight = days if variable.aggregation == "mean" else days > 0
    key = _key(rows["station"], first, resolution)
    heads = np.flatnonzero(np.append(True, key[1:] != key[:-1]))

    months = rows.take(heads).reset_index(drop=True).assign(start=first[heads], days=np.add.reduceat(days, heads))
    total = np.add.reduceat(np.where(days > 0, rows["value"] * weight, 0), heads)
    value = total / np.maximum(months["days"], 1) if variable.aggregation == "mean" else total
    months["value"] = np.where(months["resolution"] == MONTH, months["value"], np.round(value, 10))
    months["arrival"] = np.maximum.reduceat(rows["arrival"].to_numpy(), heads)
    months["flag"] = np.bitwise_or.reduceat(rows["flag"].to_numpy() | ~possible * bits["impossible_day"], heads)
    observed = np.bitwise_or.reduceat(np.where(days > 0, ((1 << span) - 1) << offset, 0), heads)
    ended = np.maximum.reduceat(offset + span, heads) == length[heads]
    return _withhold(months, length[heads], observed, ended, variable, rules, bits)


def _withhold(
    months: pd.DataFrame,
    length: Integers,
    observed: Integers,
    ended: Mask,
    variable: Variable,
    rules: MonthRules,
    bits: FlagBits,
) -> pd.DataFrame:
    """Blank the months that have not ended or lack too many days. `observed` has one bit for each day with a value."""
    missing = length - months["days"].to_numpy()
    if variable.aggregation == "sum":
        too_few = missing > (0 if rules.strict else rules.missing_days)
    else:
        absent = ~observed & ((1 << length) - 1)
        in_a_row = np.bitwise_and.reduce([absent >> shift for shift in range(WMO_MISSING_IN_A_ROW)]) > 0
        too_few = (missing >= WMO_MISSING_DAYS) | in_a_row
    reasons = [bits["unfinished"], bits["too_few_days"], bits["missing_days"]]
    months["flag"] |= np.select([~ended, too_few, missing > 0], reasons, 0)
    months.loc[~ended | too_few, "value"] = np.nan
    return months


def _best(months: pd.DataFrame, variable: Variable, bits: FlagBits) -> tuple[pd.DataFrame, pd.DataFrame]:
    """One row per month, where it came at several resolutions. A monthly report's rounding is no conflict."""
    merits: list[npt.ArrayLike] = [months["resolution"], months["arrival"], months["days"], months["value"].notna()]
    slack = 0.51 if variable.aggregation == "sum" else 0.051  # reports round totals to 1, and means to 0.1
    return _choose(months.assign(resolution=MONTH), _key(months["station"], months["start"]), merits, slack, bits)


def _as_text(parts: list[pd.DataFrame], stations: "pd.Index[str]", names: "pd.Index[str]") -> pd.DataFrame:
    rows = pd.concat(parts, ignore_index=True).sort_values("station", kind="stable", ignore_index=True)
    codes, distinct = pd.factorize(rows["start"].to_numpy() * 2 + (rows["resolution"].to_numpy() == MONTH))
    periods = [str(np.datetime64(int(each) // 2, "D"))[: 7 if each % 2 else 10] for each in distinct]
    return rows.assign(
        station=stations.take(rows["station"].to_numpy()),
        variable=names.take(rows["variable"].to_numpy()),
        period=pd.Index(periods, dtype="str").take(codes),
    )

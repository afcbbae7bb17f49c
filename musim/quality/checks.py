"""Quality control: every check on a table of values. It flags and holds values, and never alters one."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import numpy.typing as npt
import pandas as pd

from musim.arrays import Integers, Mask
from musim.periods import Frequency
from musim.quality.confirmation import borne_out, lasting_slips
from musim.quality.contradictions import Contradiction, contradictions
from musim.quality.flags import (
    CONFIRMED,
    CONTRADICTS_REPORT,
    HELD,
    NEW_LEVEL,
    SUSPECT_FILE,
    SUSPECT_FLAGS,
    add_flags,
    has_flag,
    without_flags,
)
from musim.quality.norms import Norm, seasonal_norm
from musim.quality.outliers import beyond_belief, outliers
from musim.quality.repeats import repeats
from musim.quality.series_arrays import Readings, period_numbers
from musim.quality.unit_slips import impossible_slips, tenfold_records, unit_slips
from musim.quality.whole_files import in_another_unit
from musim.variables import Variable, Variables

__all__ = ["SUSPECT_FLAGS", "as_known_at", "flag_values", "usable_values"]

_FOUND_HERE = (SUSPECT_FLAGS - {CONTRADICTS_REPORT}) | {HELD, CONFIRMED}


def usable_values(values: npt.ArrayLike, variable: Variable, frequency: Frequency) -> Mask:
    """Which values could be true readings: finite, and within what is possible in a day, a month or a year."""
    low, high = variable.possible_in(frequency)
    numbers = np.asarray(values, dtype=np.float64)
    return np.isfinite(numbers) & (numbers >= low) & (numbers <= high)


def flag_values(
    rows: pd.DataFrame, variables: Variables, frequency: Frequency = "month", *, keep_suspect: bool = False
) -> pd.DataFrame:
    """Check a table's values, and return the same rows in the same order, with flags added and `usable` set.

    The table has a row per station, variable and period, with a value and a flag. `arrival`, if it is there, numbers
    the files. Values that are very probably wrong get the flag `held` and are not usable, unless `keep_suspect` is
    set. What was held before is judged anew, and the flags `accepted`, `corrected`, `rejected` and `filled` are obeyed.
    """
    rows = rows.reset_index(drop=True)
    flags, value = without_flags(rows["flag"], (HELD, CONFIRMED, SUSPECT_FILE)), rows["value"].to_numpy(np.float64)
    if rows.empty:
        return rows.assign(flag=flags, usable=False)
    found = _findings(rows, variables, frequency, np.isfinite(value) & ~has_flag(flags, "rejected", "filled"))
    accepted, usable = has_flag(flags, "accepted"), found.pop("possible")
    doubted, slipped = found.pop("doubted") | has_flag(flags, CONTRADICTS_REPORT), found.pop("slipped")
    held = usable & (slipped | (doubted & ~has_flag(flags, "corrected"))) & ~accepted & (not keep_suspect)
    found["impossible"] |= np.isinf(value)
    flags = add_flags(flags, {**found, CONFIRMED: found[CONFIRMED] & ~doubted & ~slipped, HELD: held})
    if accepted.any():
        flags = flags.mask(accepted, without_flags(flags, SUSPECT_FLAGS | {CONFIRMED}))
    return rows.assign(flag=flags, usable=(usable | (accepted & np.isfinite(value))) & ~held)


def as_known_at(
    checked: pd.DataFrame, origin: str, variables: Variables, *, keep_suspect: bool = False
) -> pd.DataFrame:
    """The same checked months, with those up to `origin` judged as if no later one had come.

    A forecast from a past origin must not learn from later months which values to believe.
    """
    known = (checked["period"] <= origin).to_numpy()
    if known.all() or not known.any():
        return checked
    past = checked[known]
    read = past["flag"].where(has_flag(past["flag"], CONTRADICTS_REPORT), without_flags(past["flag"], _FOUND_HERE))
    judged = flag_values(past.assign(flag=read), variables, keep_suspect=keep_suspect)
    result = checked.copy()
    for name in ("flag", "usable"):
        result.loc[known, name] = judged[name].array
    return result


def _findings(rows: pd.DataFrame, variables: Variables, frequency: Frequency, observed: Mask) -> dict[str, Mask]:
    """The rows that earn each flag, and those that are `possible`, `doubted` and `slipped` (see `_verdicts`)."""
    value, station = rows["value"].to_numpy(np.float64), pd.factorize(rows["station"])[0].astype(np.int64)
    time, month = period_numbers(rows["period"])
    file, shift = _files(rows), has_flag(rows["flag"], NEW_LEVEL)
    found: dict[str, Mask] = defaultdict(lambda: np.zeros(len(value), dtype=bool))
    places: dict[str, Integers] = {}
    norms: dict[str, Norm] = {}
    for name, own in _rows_by_variable(rows["variable"], np.lexsort((time, station))):
        possible = usable_values(value[own], variables[name], frequency)
        kept, impossible = own[observed[own] & possible], own[observed[own] & ~possible]
        found["possible"][kept], found["impossible"][impossible] = True, True
        found["unit_slip"][impossible] = impossible_slips(value[impossible], variables[name])
        readings = Readings(variables[name], frequency, station[kept], time[kept], month[kept], value[kept])
        places[name], norms[name] = kept, seasonal_norm(readings)
    if frequency == "month":
        for name, word, mask in repeats({name: norm.readings for name, norm in norms.items()}):
            found[word][places[name][mask]] = True
    sides = list(contradictions(norms))
    for side in sides:
        found[side.flag][places[side.variable][side.rows]] = True
    for name, norm in norms.items():
        own_sides = [side for side in sides if side.variable == name]
        for word, mask in _verdicts(norm, file[places[name]], shift[places[name]], own_sides).items():
            found[word][places[name][mask]] = True
    return found


def _verdicts(norm: Norm, file: Integers, shift: Mask, sides: Sequence[Contradiction]) -> Mapping[str, Mask]:
    """One variable's flags, and which readings are `slipped` or otherwise `doubted`, and not confirmed.

    The two differ in what releases them: a few like values confirm a far one, but a wrong unit tends to persist.
    """
    slips, files = unit_slips(norm), in_another_unit(norm, file)
    far, tenfold = beyond_belief(norm), tenfold_records(norm)
    doubted, swapped = far | tenfold, np.zeros(len(far), dtype=bool)
    for side in sides:
        doubted[side.rows[side.alone]] = True
        swapped[side.rows[side.blamed & ~side.alone]] = True
    borne, lasting = borne_out(norm, doubted), lasting_slips(norm, slips | files, shift)
    return {
        "unit_slip": slips | tenfold,
        "outlier": outliers(norm) | far,
        SUSPECT_FILE: files,
        CONFIRMED: borne | lasting,
        "doubted": (doubted & ~borne) | swapped,
        "slipped": (slips | files) & ~lasting,
    }


def _files(rows: pd.DataFrame) -> Integers:
    """A number for each row's file. A table that was checked before still shows which rows came in a suspect one."""
    arrival = pd.factorize(rows["arrival"])[0] if "arrival" in rows else 0
    return 2 * arrival + has_flag(rows["flag"], SUSPECT_FILE).astype(np.int64)


def _rows_by_variable(names: "pd.Series[str]", order: Integers) -> Iterator[tuple[str, Integers]]:
    codes, distinct = pd.factorize(names)
    ordered = codes[order]
    for code, name in enumerate(distinct):
        yield name, order[ordered == code]

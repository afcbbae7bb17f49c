"""Quality control: every check on a table of values. It flags and holds values, and never alters one."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import numpy.typing as npt
import pandas as pd

from musim.arrays import Floats, Integers, Mask
from musim.periods import Frequency
from musim.quality.batches import station_batches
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
from musim.quality.region import Region
from musim.quality.repeats import repeats
from musim.quality.series_arrays import TIME_SPAN, Readings, period_numbers
from musim.quality.unit_slips import impossible_slips, is_monthly_rain, tenfold_records, unit_slips
from musim.quality.whole_files import Files
from musim.variables import Variable, Variables

__all__ = ["SUSPECT_FLAGS", "as_known_at", "flag_values", "usable_values"]

_FOUND_HERE = (SUSPECT_FLAGS - {CONTRADICTS_REPORT}) | {HELD, CONFIRMED}
# Flags are written in this order.
_FINDINGS = (
    *("possible", "doubted", "slipped", "impossible", "unit_slip", "flat_line", "repeated_year", "repeated_month"),
    *("min_above_max", "inconsistent", "outlier", SUSPECT_FILE, CONFIRMED),
)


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
    if rows.empty:
        return rows.assign(flag=rows["flag"].astype("str"), usable=False)
    batches, shared_files, places = station_batches(rows)
    network = _Network(shared_files, variables, frequency)
    surveys = [network.survey(batch) for batch in batches]
    judged = pd.concat(
        _judged(batch, network.findings(batch, survey), keep_suspect)
        for batch, survey in zip(batches, surveys, strict=True)
    )
    if places is not None:
        judged = judged.take(places)
    return rows.assign(flag=judged["flag"].array, usable=judged["usable"].to_numpy())


def as_known_at(
    checked: pd.DataFrame, origin: str, variables: Variables, *, keep_suspect: bool = False
) -> pd.DataFrame:
    """The same checked months, with those up to `origin` judged as if no later one had come.

    A forecast from a past origin must not learn from later months which values to believe. Every series is judged
    again, since a later month moves its own norm and, through its file and its region, the verdicts of the others.
    """
    known = (checked["period"] <= origin).to_numpy()
    if known.all() or not known.any():
        return checked
    flags = checked["flag"]
    read = flags.where(has_flag(flags, CONTRADICTS_REPORT), without_flags(flags, _FOUND_HERE))
    # Later months are blanked, not dropped, which would copy the whole table.
    past = checked.assign(flag=read, value=checked["value"].where(known))
    judged = flag_values(past, variables, keep_suspect=keep_suspect).set_axis(checked.index)
    return checked.assign(**{name: judged[name].where(known, checked[name]) for name in ("flag", "usable")})


def _judged(rows: pd.DataFrame, found: dict[str, Mask], keep_suspect: bool) -> pd.DataFrame:
    """The `flag` and `usable` of a batch's rows, from its findings and the operator's decisions."""
    flags, value = without_flags(rows["flag"], (HELD, CONFIRMED, SUSPECT_FILE)), rows["value"].to_numpy(np.float64)
    accepted, usable = has_flag(flags, "accepted"), found.pop("possible")
    doubted, slipped = found.pop("doubted") | has_flag(flags, CONTRADICTS_REPORT), found.pop("slipped")
    held = usable & (slipped | (doubted & ~has_flag(flags, "corrected"))) & ~accepted & (not keep_suspect)
    found["impossible"] |= np.isinf(value)
    flags = add_flags(flags, {**found, CONFIRMED: found[CONFIRMED] & ~doubted & ~slipped, HELD: held})
    if accepted.any():
        flags = flags.mask(accepted, without_flags(flags, SUSPECT_FLAGS | {CONFIRMED}))
    return pd.DataFrame({"flag": flags, "usable": (usable | (accepted & np.isfinite(value))) & ~held})


class _Survey(NamedTuple):
    """What is kept of one variable of a batch until all are surveyed: its norm, and its `number` among the `Files`."""

    centre: Floats
    spread: Floats
    number: int


class _Network:
    """Checks batches of stations. All are surveyed first, since a file or a wet month reaches across them."""

    def __init__(self, shared_files: Mask, variables: Variables, frequency: Frequency) -> None:
        self._variables, self._frequency = variables, frequency
        self._files: dict[str, Files] = defaultdict(lambda: Files(shared_files))
        self._regions: dict[str, Region] = defaultdict(Region)

    def survey(self, rows: pd.DataFrame) -> dict[str, _Survey]:
        """Work out a batch's norms, and note what it says of its files and its months."""
        surveys = {}
        for name, readings, kept, _ in self._readings(rows):
            norm = seasonal_norm(readings)
            number = self._files[name].add(norm, rows["file"].to_numpy(np.int64)[kept])
            surveys[name] = _Survey(norm.centre, norm.spread, number)
            if is_monthly_rain(norm):
                self._regions[name].add(norm)
        return surveys

    def findings(self, rows: pd.DataFrame, surveys: Mapping[str, _Survey]) -> dict[str, Mask]:
        """The rows that earn each flag, and those that are `possible`, `doubted` and `slipped` (see `_verdicts`)."""
        value, file = rows["value"].to_numpy(np.float64), rows["file"].to_numpy(np.int64)
        found = {word: np.zeros(len(value), dtype=bool) for word in _FINDINGS}
        places, norms, shift = {}, {}, has_flag(rows["flag"], NEW_LEVEL)
        for name, readings, kept, impossible in self._readings(rows):
            found["possible"][kept], found["impossible"][impossible] = True, True
            found["unit_slip"][impossible] = impossible_slips(value[impossible], readings.variable)
            places[name], norms[name] = kept, Norm(readings, surveys[name].centre, surveys[name].spread)
        if self._frequency == "month":
            for name, word, mask in repeats({name: norm.readings for name, norm in norms.items()}):
                found[word][places[name][mask]] = True
        sides = list(contradictions(norms))
        for side in sides:
            found[side.flag][places[side.variable][side.rows]] = True
        for name, norm in norms.items():
            files = self._files[name].in_another_unit(surveys[name].number, norm, file[places[name]])
            own_sides = [side for side in sides if side.variable == name]
            for word, mask in _verdicts(norm, self._regions[name], files, shift[places[name]], own_sides).items():
                found[word][places[name][mask]] = True
        return found

    def _readings(self, rows: pd.DataFrame) -> Iterator[tuple[str, Readings, Integers, Integers]]:
        """Each variable's name and possible readings, their rows, and the rows of its impossible ones."""
        value, station = rows["value"].to_numpy(np.float64), pd.factorize(rows["station"])[0].astype(np.int64)
        observed = np.isfinite(value) & ~has_flag(rows["flag"], "rejected", "filled")
        time, month = period_numbers(rows["period"])
        for name, own in _rows_by_variable(rows["variable"], np.argsort(station * TIME_SPAN + time, kind="stable")):
            variable = self._variables[name]
            possible = usable_values(value[own], variable, self._frequency)
            kept, impossible = own[observed[own] & possible], own[observed[own] & ~possible]
            readings = Readings(variable, self._frequency, station[kept], time[kept], month[kept], value[kept])
            yield name, readings, kept, impossible


def _verdicts(norm: Norm, region: Region, files: Mask, shift: Mask, sides: Sequence[Contradiction]) -> dict[str, Mask]:
    """One variable's flags, and which readings are `slipped` or otherwise `doubted`, and not confirmed.

    The two differ in what releases them: a few like values confirm a far one, but a wrong unit tends to persist.
    """
    local = region.allowed_for(norm)
    slips, far, tenfold = unit_slips(norm), beyond_belief(norm, local), tenfold_records(norm, local)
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


def _rows_by_variable(names: "pd.Series[str]", order: Integers) -> Iterator[tuple[str, Integers]]:
    codes, distinct = pd.factorize(names)
    ordered = codes[order]
    for code, name in enumerate(distinct):
        yield name, order[ordered == code]

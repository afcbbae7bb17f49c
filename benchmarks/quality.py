"""What quality control holds in a real record, what it does with planted slips, and how long it takes.

    python benchmarks/quality.py FILE... [--slips N] [--forecasts N] [--stations FILE]

A FILE is CSV with the columns station,variable,month,value. A slip is planted in the last month of a record that is cut
at a random month, as an operator would meet it. With --stations, files of five neighbours are planted and judged too.
"""

import argparse
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import musim
from musim.columns.observations import MONTHLY
from musim.periods import month_numbers, month_text
from musim.quality.checks import flag_values
from musim.quality.flags import SUSPECT_FLAGS, has_flag
from musim.variables import Variables

KEY = ["station", "variable"]
SLIPS = [
    ("times 10, above the record", "rainfall", lambda value: 10 * value),
    ("an extra digit, above the record", "rainfall", lambda value: 10 * value + 3),
    ("times 10, within the record", "rainfall", lambda value: 10 * value),
    ("a tenth", "rainfall", lambda value: value / 10),
    ("in inches", "rainfall", lambda value: value / 25.4),
    ("a tenth", "temp_mean", lambda value: value / 10),
    ("in °F", "temp_mean", lambda value: value * 1.8 + 32),
    ("10 °C too cold", "temp_mean", lambda value: value - 10),
    ("4 °C too warm", "temp_mean", lambda value: value + 4),
    ("2 °C too warm", "temp_mean", lambda value: value + 2),
    ("6 °C too warm", "temp_min", lambda value: value + 6),
    ("times 1,000", "fish_landings", lambda value: 1000 * value),
    ("times 10", "fish_landings", lambda value: 10 * value),
    ("times 1,000", "discharge", lambda value: 1000 * value),
    ("times 10", "discharge", lambda value: 10 * value),
]
LENGTHS = {"36 or more": (36, 1000), "12 to 35": (12, 35), "4 to 11": (4, 11)}
FILE_SLIPS = {
    "true": lambda value: value,
    "in inches": lambda value: value / 25.4,
    "in inches to one decimal": lambda value: (value / 25.4).round(1),
    "in whole inches": lambda value: (value / 25.4).round(),
    "in tenths": lambda value: 10 * value,
}
SEASONS = {"Dec-Mar": (12, 1, 2, 3), "Apr-May": (4, 5), "Jun-Sep": (6, 7, 8, 9), "Oct-Nov": (10, 11)}


def load(path):
    rows = pd.read_csv(path, dtype={"station": str}).rename(columns={"month": "period"}).dropna()
    return MONTHLY.conform(rows.assign(days=30, arrival=1).sort_values([*KEY, "period"]))


def check(rows):
    return flag_values(rows, Variables())


def report_true_values(monthly):
    """What is held with the whole record known, and in the month of its arrival."""
    checked = check(monthly)
    flagged, held = (has_flag(checked["flag"], *words).sum() for words in (SUSPECT_FLAGS, ["held"]))
    print(f"{len(monthly):,} values: {flagged} flagged, {held} held")
    months = sorted(monthly["period"].unique())
    latest = (check(monthly[monthly["period"] <= month]).query("period == @month") for month in months)
    on_arrival = pd.concat(latest).query("not usable")
    print(f"Held in the month of their arrival: {len(on_arrival)} {on_arrival['variable'].value_counts().to_dict()}")


def planted(monthly, name, variable, slip, lengths, count):
    """Stations numbered from 0, each a real one cut at a random month; the rows of their slips; and the true values."""
    random, stations = np.random.default_rng(0), monthly.groupby("station").indices
    rows = monthly[monthly["variable"] == variable]
    record = rows.groupby("station")["value"].cummax()
    enough = (rows.groupby("station").cumcount() + 1 >= lengths[0]) & (rows["value"] != 0)
    if "record" in name:
        enough &= (slip(rows["value"]) > record) == ("above" in name)
    chosen, cases = rows[enough].sample(count, replace=True, random_state=0).index.to_numpy(), []
    month, is_own = month_numbers(monthly["period"]), (monthly["variable"] == variable).to_numpy()
    for row in chosen:
        station = stations[monthly["station"].iloc[row]]
        first = station[is_own[station] & (station <= row)][-random.integers(lengths[0], lengths[1] + 1) :][0]
        cases.append(station[(month[station] >= month[first]) & (month[station] <= month[row])])
    number, taken = np.repeat(np.arange(count), list(map(len, cases))), np.concatenate(cases)
    true = monthly.iloc[taken].assign(station=number.astype(str), arrival=number, slipped=taken == chosen[number])
    true = true.reset_index(drop=True)
    return true.assign(value=true["value"].mask(true["slipped"], slip(true["value"]))), true


def moves(wrong, true, stations, variable):
    """How far the slip moves each next mean and its limits, in widths of the true value's 80% range."""
    found = []
    for table in (wrong, true):
        rows = table[table["station"].isin(stations) & (table["variable"] == variable)]
        with warnings.catch_warnings(action="ignore", category=musim.MusimWarning):
            each = [musim.forecast(own[[*KEY, "period", "value"]], horizon=1) for _, own in rows.groupby("station")]
        found.append(pd.concat(each, ignore_index=True))
    change = (found[0][["mean", "lo80", "hi80"]] - found[1][["mean", "lo80", "hi80"]]).abs()
    widths = change.div(found[1]["hi80"] - found[1]["lo80"], axis=0)
    return pd.DataFrame({"mean": widths["mean"], "limits": widths[["lo80", "hi80"]].max(axis=1)})


def report_slips(monthly, count, forecasts):
    for name, variable, slip in SLIPS:
        if variable not in set(monthly["variable"]):
            continue
        shares, moved = {}, ""
        for label, lengths in LENGTHS.items():
            wrong, true = planted(monthly, name, variable, slip, lengths, count)
            slips = check(wrong).query("slipped")
            shares[label] = f"{1 - slips['usable'].mean():.1%}"
            missed = slips.loc[slips["usable"], "station"].head(forecasts)
            if lengths[0] >= 36 and len(missed):
                move = moves(wrong, true, missed, variable)
                moved = f"; {len(move)} others moved {move.agg(['median', 'max']).round(2).to_dict()}"
        print(f"{variable}, {name}: kept out {shares}{moved}")


def report_files(monthly, stations, count):
    """Files of one month's rain from a station and its four nearest, as they are and in other units."""
    rain = monthly[monthly["variable"] == "rainfall"]
    places = pd.read_csv(stations, dtype={"station": str}).set_index("station")[["latitude", "longitude"]]
    months, cases = dict(list(rain.groupby("period"))), []
    for number, last in enumerate(rain[rain["period"] >= "2008"].sample(count, random_state=0).itertuples()):
        present = places.loc[months[last.period]["station"]]
        near = ((present - places.loc[last.station]) ** 2).sum(axis=1).nsmallest(5).index
        case = rain[rain["station"].isin(near) & (rain["period"] <= last.period)]
        new = case["period"] == last.period
        cases.append(case.assign(station=f"{number} " + case["station"], arrival=2 * number + new, new=new))
    table = pd.concat(cases, ignore_index=True)
    seasons = {month: name for name, own in SEASONS.items() for month in own}
    for name, slip in FILE_SLIPS.items():
        rows = check(table.assign(value=table["value"].mask(table["new"], slip(table["value"])))).query("new")
        files = rows.assign(found=has_flag(rows["flag"], "suspect_file")).groupby(["arrival", "period"])["found"].any()
        by_season = files.groupby([seasons[int(period[5:])] for _, period in files.index]).mean()
        print(
            f"Five stations' rain, {name}: {files.sum()} of {len(files)} files suspect {by_season.round(3).to_dict()}"
        )


def simulated(stations, months=360):
    generator = np.random.default_rng(0)
    keys = [[f"S{number}" for number in range(stations)], ["rainfall", "temp_mean"]]
    periods = [month_text(1990 * 12 + month) for month in range(months)]
    rows = pd.MultiIndex.from_product([*keys, periods], names=[*KEY, "period"]).to_frame(index=False)
    rain, heat = generator.gamma(3, 70, len(rows)).round(), generator.normal(27, 0.5, len(rows)).round(1)
    return MONTHLY.conform(rows.assign(value=np.where(rows["variable"] == "rainfall", rain, heat), days=30, arrival=1))


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--slips", type=int, default=500, help="of each kind and record length")
    parser.add_argument("--forecasts", type=int, default=40, help="of each kind, from the slips that are not held")
    parser.add_argument("--stations", type=Path, help="CSV with the columns station,latitude,longitude")
    asked = parser.parse_args()
    for path in asked.files:
        print(path)
        monthly = load(path)
        report_true_values(monthly)
        report_slips(monthly, asked.slips, asked.forecasts)
        if asked.stations:
            report_files(monthly, asked.stations, 2 * asked.slips)
    for stations in () if asked.files else (500, 5000):
        monthly, began = simulated(stations), time.process_time()
        check(monthly)
        print(f"{2 * stations} simulated series of 360 months: {time.process_time() - began:.1f} s of CPU")


if __name__ == "__main__":
    main()

"""What the two drift benchmarks share: run the months as a project does, plant faults, and read the messages."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date

import numpy as np
import pandas as pd
from scipy.special import ndtr

from musim.alerts.monitor import Evidence, monitor
from musim.columns.alerts import ALERTS
from musim.columns.base import SERIES_KEY
from musim.columns.outbox import OUTBOX
from musim.columns.scores import SCORES
from musim.periods import add_months, month_number, month_numbers, months_between
from musim.quality.checks import flag_values
from musim.settings.alerts import AlertSettings
from musim.settings.channels import Channel
from musim.variables import Variables
from tasks.notify import compose

FAULT_KINDS = ["level_shift", "accuracy_drift", "suspect_value"]
SIZES = {"rainfall": (0.2, 0.3, 0.4, 0.6), "temp_mean": (0.5, 1, 2, 3)}  # the share lost, and the step in °C
WITHIN, SHARE_BROKEN = 12, 0.2
CHANNELS = (
    Channel(name="all", url_env="UNUSED"),
    Channel(name="critical", url_env="UNUSED", min_severity="critical"),
)
_ENTRY = ["channel", "origin", "station", "variable", "kind", "severity", "change"]


@dataclass(frozen=True, eq=False)
class Memory:
    """What a project's store keeps for the monitors from one month to the next."""

    alerts: pd.DataFrame = field(default_factory=ALERTS.empty)
    outbox: pd.DataFrame = field(default_factory=OUTBOX.empty)


@dataclass(frozen=True, eq=False)
class Network:
    """Monthly values before quality control, their stations, and the scores of their forecasts, if any."""

    values: pd.DataFrame
    stations: pd.DataFrame
    track_record: pd.DataFrame = field(default_factory=SCORES.empty)


def monthly_runs(network: Network, origins: Sequence[str], memory: Memory) -> Iterator[Memory]:
    """The memory after each month's quality control, monitors and composing of messages, with default settings."""
    variables, stations = Variables(), network.stations
    for origin in origins:
        checked = flag_values(network.values[network.values["period"] <= origin].reset_index(drop=True), variables)
        today = date.fromisoformat(add_months(origin, 1) + "-10")
        evidence = Evidence(origin, today, variables, checked, stations, network.track_record)
        alerts = monitor(evidence, memory.alerts, AlertSettings()).alerts
        new = compose(alerts, memory.outbox, CHANNELS, origin=origin, title="", variables=variables, stations=stations)
        memory = Memory(alerts, pd.concat([memory.outbox, new], ignore_index=True))
        yield memory


def told(memory: Memory, after: str) -> pd.DataFrame:
    """A row for each alert that a message told of as open, after that origin."""
    rows = [
        {**entry, "channel": channel, "origin": message["origin"]}
        for channel, message in zip(memory.outbox["channel"], map(json.loads, memory.outbox["payload"]), strict=True)
        for entry in message["alerts"]
        if message["origin"] > after and entry["state"] == "open"
    ]
    return pd.DataFrame(rows, columns=_ENTRY)


def unprompted(network: Network, origins: Sequence[str]) -> tuple[dict[str, Memory], pd.DataFrame, int]:
    """Run the network as it is: the memory by origin, the faults told of, and the series-months that were watched.

    The first run tells of all that the history holds, so it is not counted.
    """
    memories = dict(zip(origins, monthly_runs(network, origins, Memory()), strict=True))
    entries = told(memories[origins[-1]], origins[0]).query("channel == 'all' and change == 'opened'")
    months = network.values["value"].notna() & network.values["period"].isin(origins[1:])
    return memories, entries[entries["kind"].isin(FAULT_KINDS)], int(months.sum())


def planted(network: Network, memories: dict[str, Memory], start: str, rng: np.random.Generator) -> pd.DataFrame:
    """Break a fifth of the series from `start` on, and give the months until each channel is told of each.

    Only a message that names the station and the variable counts. The forecasts would adapt to a fault, and are
    not made again, so `accuracy_drift` is given no chance to find it.
    """
    months, before = months_between(start, add_months(start, WITHIN - 1)), add_months(start, -1)
    chosen = _candidates(network, memories, months).groupby("variable").sample(frac=SHARE_BROKEN, random_state=rng)
    sizes = [SIZES[variable][(index + month_number(start)) % 4] for index, variable in enumerate(chosen["variable"])]
    faults = chosen[SERIES_KEY].assign(size=sizes, sign=rng.choice([-1, 1], len(chosen)))
    *_, memory = monthly_runs(
        Network(_broken(network.values, faults, start), network.stations), months, memories[before]
    )
    entries = told(memory, before)
    entries = entries[entries["kind"].isin(FAULT_KINDS)]
    entries["delay"] = [month_number(origin) - month_number(before) for origin in entries["origin"]]
    for channel in CHANNELS:
        delay = entries[entries["channel"] == channel.name].groupby(SERIES_KEY)["delay"].min()
        faults = faults.join(delay.rename(channel.name), on=SERIES_KEY)
    return faults


def _broken(values: pd.DataFrame, faults: pd.DataFrame, start: str) -> pd.DataFrame:
    rows = values.merge(faults, on=SERIES_KEY, how="left")
    leaking, stepped = rows["value"] * (1 - rows["size"]), rows["value"] + rows["size"] * rows["sign"]
    broken = leaking.where(rows["variable"] == "rainfall", stepped).round(1)
    return values.assign(value=np.where(rows["size"].notna() & (rows["period"] >= start), broken, rows["value"]))


def _candidates(network: Network, memories: dict[str, Memory], months: list[str]) -> pd.DataFrame:
    """The series with three years of history that report in half of these months and, unbroken, raise no alert."""
    values, alerts = network.values.dropna(subset="value"), memories[months[-1]].alerts
    counts = values.assign(before=values["period"] < months[0], during=values["period"].isin(months))
    counts = counts.groupby(SERIES_KEY)[["before", "during"]].sum().query("before >= 36 and during >= 6")
    lasting = alerts["kind"].isin(FAULT_KINDS) & ((alerts["resolved"] >= months[0]) | (alerts["state"] == "open"))
    return counts[~counts.index.isin(pd.MultiIndex.from_frame(alerts.loc[lasting, SERIES_KEY]))].reset_index()


def report_unprompted(entries: pd.DataFrame, series_months: int) -> None:
    """Print how often a message told of a fault that nobody planted."""
    kinds = ", ".join(f"{count} {kind}" for kind, count in entries["kind"].value_counts().items())
    critical = (entries["severity"] == "critical").sum()
    print(f"  Told of with nothing planted: {1000 * len(entries) / series_months:.2f} per 1,000 series-months")
    print(f"    ({kinds} in {series_months:,}; {critical} critical)", flush=True)


def report_found(faults: pd.DataFrame) -> None:
    """Print, by size, the share of faults told of within a year and the median delay of those."""
    for (variable, size), own in faults.groupby(["variable", "size"]):
        fault = f"{size:.0%} lost" if variable == "rainfall" else f"{size:g} °C"
        delays = own["all"].dropna()
        found = f"{len(delays) / len(own):.0%} of {len(own)}" + (
            f", in {delays.median():g} months" if len(delays) else ""
        )
        print(f"  {fault}: {found}; as critical {own['critical'].notna().mean():.0%}", flush=True)


def simple_track_record(observations: pd.DataFrame, first: str) -> pd.DataFrame:
    """Lead-1 scores of a quick adaptive forecaster, for networks too large to refit every model.

    It adds a smoothed anomaly (weight 0.3, damped by half) to the earlier years' calendar-month mean, on cube roots
    for rain. Its spread is that of its own earlier errors in that calendar month and the two beside it.
    """
    wide = observations.pivot(index=SERIES_KEY, columns="period", values="value")
    rain = (wide.index.get_level_values("variable") == "rainfall")[:, None]
    actual = wide.to_numpy()
    centre, spread = _simple_forecasts(np.where(rain, np.cbrt(actual), actual), month_numbers(wide.columns.to_series()))
    layers = {
        "actual": actual,
        "mean": np.where(rain, centre**3 + 3 * centre * spread**2, centre),
        "pit": ndtr((np.where(rain, np.cbrt(actual), actual) - centre) / spread),
    }
    rows = pd.DataFrame({name: pd.DataFrame(grid, wide.index, wide.columns).stack() for name, grid in layers.items()})
    rows = rows.dropna().reset_index()
    return SCORES.conform(rows[rows["period"] >= first].assign(lead=1, published=True))


def _simple_forecasts(values: np.ndarray, months: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    total, years, squares, errors = np.zeros((4, len(values), 12))
    centre, spread = np.full((2, *values.shape), np.nan)
    level = np.zeros(len(values))
    for column, month in enumerate(months % 12):
        near = [(month - 1) % 12, month, (month + 1) % 12]
        with np.errstate(invalid="ignore"):
            normal = total[:, month] / years[:, month]
            spread[:, column] = np.sqrt(squares[:, near].sum(axis=1) / errors[:, near].sum(axis=1)) + 1e-6
        value, centre[:, column] = values[:, column], normal + level / 2
        error = value - centre[:, column]
        level += np.nan_to_num(0.3 * (value - normal - level))
        for sums, term in ((total, value), (years, value * 0 + 1), (squares, error**2), (errors, error * 0 + 1)):
            sums[:, month] += np.nan_to_num(term)
    return centre, spread

"""A simulated publication of any size, made without fitting a model."""

from dataclasses import replace
from datetime import UTC, date, datetime

import numpy as np
import pandas as pd
from scipy.stats import norm

from musim.alerts.monitor import Evidence, monitor
from musim.columns.alerts import ALERTS, DRIFT
from musim.columns.arrivals import ARRIVALS
from musim.columns.class_scores import CLASS_TABLE
from musim.columns.forecasts import FITS, FORECASTS, OUTLOOKS, QUANTILES
from musim.columns.observations import CHECKED, INDICES, STATIONS
from musim.columns.outlook_scores import RELIABILITY, SEASONAL_SKILL
from musim.columns.scores import ACCURACY, ACCURACY_NETWORK, ACCURACY_RECENT, SCORES
from musim.periods import month_number, month_text
from musim.reports.publication import Publication
from musim.settings.alerts import AlertSettings
from musim.settings.bulletin import BulletinSettings
from musim.variables import Variables
from tests.musim.reports.maps import province as made_up

ORIGIN = "2024-09"
NOW = month_number(ORIGIN)
WEIGHTS = {"auto": np.nan, "anomaly": 0.6, "arima": 0.2, "hw-add": 0.1, "climatology": 0.1}
CLIMATES = {"rainfall": (220, 130, 40), "temp_mean": (27, 0.8, 0.3)}  # mean, amplitude of the season, spread
AWKWARD = {
    "00123": "=1+1",
    "123": "<b>Tomo</b>",
    "pos a/b": "Pos A/B",
    "Pos A/B": "</script><script>window.injected = true</script>",
    "a&b=c #1 + 100%": 'Ténggarong "{n}" <!-- $&',
    "__proto__": "constructor",
}


def cross(table, **columns):
    for name, values in columns.items():
        table = table.merge(pd.DataFrame({name: list(values)}), how="cross")
    return table


def dated(table, months):
    """With `period`, and the `normal` and `spread` of that month."""
    months = np.asarray(months)
    texts = pd.array([month_text(month) for month in range(months.min(), months.max() + 1)], dtype="str")
    codes, names = pd.factorize(table["variable"])
    mean, amplitude, spread = np.array([CLIMATES[name] for name in names])[codes].T
    normal = mean + amplitude * np.cos(2 * np.pi * months / 12)
    return table.assign(period=texts.take(months - months.min()), normal=normal, spread=spread)


def distributed(rows, shift):
    """A normal distribution `shift` spreads above the normal."""
    mean = rows["normal"] + shift * rows["spread"]
    below, above = norm.cdf(-0.43 - shift), norm.sf(0.43 - shift)
    limits = {name: (mean + norm.ppf(level) * rows["spread"]).clip(lower=0) for name, level in QUANTILES.items()}
    rows = rows.assign(mean=mean, **limits, p_below=below, p_near=1 - below - above, p_above=above)
    classes = {
        ("p_rendah", "p_menengah", "p_tinggi", "p_sangat_tinggi"): (100, 300, 500),
        ("p_bawah_normal", "p_normal", "p_atas_normal"): (0.85 * rows["normal"], 1.15 * rows["normal"]),
    }
    for names, edges in classes.items():
        under = [0, *(norm.cdf(edge, mean, rows["spread"]) for edge in edges), 1]
        for name, low, high in zip(names, under, under[1:], strict=False):
            rows[name] = np.where(rows["variable"] == "rainfall", high - low, np.nan)
    return rows.assign(origin=ORIGIN, normal_years=20, normal_period="2001-2020")


def observed(series, years, random):
    rows = cross(series[["station", "variable"]], month=range(NOW + 1 - 12 * years, NOW + 1))
    rows = dated(rows, rows["month"])
    value = (rows["normal"] + rows["spread"] * random.normal(size=len(rows))).clip(lower=0)
    is_there = (random.random(len(rows)) > 0.1) | (rows["month"] > NOW - 12)
    return rows.assign(value=value, flag="", days=30, arrival=1, usable=True)[is_there]


def scores(series, random):
    """Every model has the series' own `skill` at each lead, from 36 hindcasts and 6 issued forecasts."""
    rows = cross(series, model=WEIGHTS, kind=("hindcast", "issued"), lead=range(1, 13))
    error = rows["variable"].map({name: climate[2] for name, climate in CLIMATES.items()}) * (1 - rows["skill"])
    rows = rows.assign(n=np.where(rows["kind"] == "issued", 6, 36), n_zero=0, rmse=error, mae=0.8 * error, mape=14.0)
    rows["cover80"] = random.uniform(0.7, 0.9, len(rows))
    groups = rows.groupby(["variable", "model", "kind", "lead"], as_index=False)
    overall = groups.agg(series=("n", "size"), n=("n", "sum"), skill=("skill", "median"), cover80=("cover80", "mean"))
    return {
        "accuracy": ACCURACY.conform(rows),
        "accuracy_network": ACCURACY_NETWORK.conform(overall.assign(window="all")),
    }


def outlook_scores(series):
    """Outlooks from October have the series' own `skill`, and 0.12 as a network; those from other months have none.
    Every tercile came as often as it was said to. Of 100 rain forecasts 40 were in the right class and 30 one off."""
    network = series.drop_duplicates("variable").assign(station="", skill=0.12)
    rows = cross(pd.concat([series, network]), month=(4, 10), lead=(1, 2))
    rows["skill"] = rows["skill"].where((rows["month"] == 10) & (rows["lead"] == 1), 0.0)
    rows = rows.assign(kind="hindcast", n=9, years=3, region_series=len(series) // 2 - 1, evidence=30.0, cover80=0.8)
    bins = cross(network[["variable"]], tercile=("below", "near", "above"), bin=range(1, 6))
    bins = bins.assign(kind="hindcast", lead=1, n=40, probability=bins["bin"] / 10 + 0.05)
    cells = pd.DataFrame({"forecast_class": [5, 6, 6], "observed_class": [5, 5, 9], "n": [40, 30, 30]})
    cells = cross(cells.assign(n_climatology=[20, 40, 40], model="auto", kind="hindcast"), lead=range(1, 13))
    return {
        "seasonal_skill": SEASONAL_SKILL.conform(rows),
        "reliability": RELIABILITY.conform(bins.assign(frequency=bins["probability"])),
        "class_table": CLASS_TABLE.conform(cells),
    }


def climate_indices(last=ORIGIN):
    """Twenty years of both, which end in an El Niño of 1.5 °C and a neutral Dipole."""
    months = np.arange(month_number(last) - 239, month_number(last) + 1)
    waves = {"nino34": 1.5 * np.cos((months - months[-1]) / 7), "dmi": 0.3 * np.sin((months - months[-1]) / 5)}
    periods = [month_text(month) for month in months]
    return INDICES.conform(
        pd.concat(pd.DataFrame({"index": k, "period": periods, "value": v}) for k, v in waves.items())
    )


def forecast(series):
    rows = cross(series, model=WEIGHTS, lead=range(1, 13))
    rows = rows.assign(weight=rows["model"].map(WEIGHTS), published=rows["model"] == "auto")
    apart = rows["model"].map({model: order / 5 for order, model in enumerate(WEIGHTS)})
    months = distributed(dated(rows, NOW + rows["lead"]), rows["shift"] + apart)
    months["nino34_effect"] = (-0.1 * months["normal"]).where(months["published"] & (months["variable"] == "rainfall"))
    seasons = dated(series.assign(lead=1, model="auto"), np.full(len(series), NOW + 2))
    seasons.loc[seasons["variable"] == "rainfall", ["normal", "spread"]] *= 3
    seasons = distributed(seasons, seasons["shift"]).assign(first_period="2024-10", last_period="2024-12")
    fits = rows[rows["lead"] == 1].assign(origin=ORIGIN, status="fitted")
    return {
        "forecasts": FORECASTS.conform(months).assign(kind="issued", run=7),
        "outlooks": OUTLOOKS.conform(seasons).assign(kind="issued", run=7),
        "fits": FITS.conform(fits.assign(description=fits["model"])).assign(kind="issued", run=7),
    }


def tracked(observations):
    rows = observations[observations["month"] > NOW - 42]
    rows = distributed(rows, 0.2 * (rows["value"] - rows["normal"]) / rows["spread"])
    kind = np.where(rows["month"] > NOW - 6, "issued", "hindcast")
    return SCORES.conform(rows.assign(actual=rows["value"], lead=1, model="auto", published=True, kind=kind))


def simulate(stations=30, years=20, names=None):
    """Rain and temperature at each station. Station k leans wet, nowhere or dry as k % 3 is 0, 1 or 2, and its
    forecasts' skill is 0.3, 0.1, 0 or -0.2 as k % 4 is 0, 1, 2 or 3."""
    random = np.random.default_rng(7)
    names = {**(names or {}), **{f"S{number:04d}": f"Pos {number:04d}" for number in range(len(names or {}), stations)}}
    places = pd.DataFrame({"station": list(names), "name": list(names.values()), "elevation": 25.0})
    places = places.assign(latitude=random.uniform(-9, 4, len(names)), longitude=random.uniform(96, 140, len(names)))
    order = np.arange(len(names))
    traits = {"shift": np.array([0.8, 0, -0.8])[order % 3], "skill": np.array([0.3, 0.1, 0, -0.2])[order % 4]}
    series = cross(places[["station"]].assign(**traits), variable=CLIMATES)
    observations = observed(series, years, random)
    arrival = {"number": 1, "file": "inbox/simulated.csv", "time": "2024-10-05T03:00:00+00:00", "state": "standing"}
    arrival |= {"added": len(observations), "changed": 0, "held": 0, "set_aside": 0}
    return Publication(
        origin=ORIGIN,
        run=7,
        created=datetime(2024, 10, 5, 3, tzinfo=UTC),
        version="0.1.0",
        title="Jaringan simulasi",
        language="id",
        settings={},
        credits=("All values are simulated.",),
        variables=Variables(),
        stations=STATIONS.conform(places),
        inputs=pd.DataFrame({"arrival": [1], "file": ["simulated.csv"], "checksum": ["0" * 64]}),
        observations=CHECKED.conform(observations),
        **forecast(series),
        **scores(series, random),
        **outlook_scores(series),
        indices=climate_indices(),
        arrivals=ARRIVALS.conform(pd.DataFrame([arrival])),
        accuracy_recent=ACCURACY_RECENT.empty(),
        track_record=tracked(observations),
        alerts=ALERTS.empty(),
        drift=DRIFT.empty(),
    )


def eventful():
    """Thirty stations, six awkwardly named. S0010 reads 2 °C high, S0011 stopped in April, S0012 reported 8888 mm,
    S0013 has no coordinates, S0014 was too short to forecast, S0015's 2210 mm is held, and a file was refused."""
    publication = simulate(names=AWKWARD)
    rows = publication.observations.copy()
    rows.loc[rows.eval("station == 'S0010' and variable == 'temp_mean' and period >= '2024-01'"), "value"] += 2
    wrong = rows.eval("station == 'S0012' and variable == 'rainfall' and period == @ORIGIN")
    rows.loc[wrong, ["value", "flag", "usable"]] = 8888, "impossible", False
    slip = rows.eval("station == 'S0015' and variable == 'rainfall' and period == @ORIGIN")
    rows.loc[slip, ["value", "flag", "usable"]] = 2210, "unit_slip;held", False
    rows.loc[rows.eval("station == 'S0012' and period == '2024-02'"), "flag"] = "outlier"
    rows = rows.query("not (station == 'S0011' and period > '2024-04' or station == 'S0014' and period < '2024-05')")
    stations = publication.stations.copy()
    stations.loc[stations["station"] == "S0013", ["latitude", "longitude"]] = np.nan
    names = ("forecasts", "outlooks", "fits", "accuracy", "track_record")
    tables = {name: getattr(publication, name).query("station != 'S0014'") for name in names}
    skipped = pd.DataFrame({"station": "S0014", "variable": list(CLIMATES), "status": "too_short", "published": False})
    tables["fits"] = pd.concat([tables["fits"], FITS.conform(skipped).assign(origin=ORIGIN, kind="issued", run=7)])
    refused = {"<i>hujan</i>.xlsx": "no dates were found"}
    evidence = Evidence(ORIGIN, date(2024, 10, 5), publication.variables, rows, stations, refused=refused)
    found = monitor(evidence, ALERTS.empty(), AlertSettings())
    return replace(publication, observations=rows, stations=stations, alerts=found.alerts, drift=found.drift, **tables)


def emptied(publication, *names):
    return replace(publication, **{name: getattr(publication, name).iloc[:0] for name in names})


def province():
    """Three stations in the west of a province, with 20, 240 and 155 mm in September. Its office maps only lead 3."""
    publication = simulate(stations=3)
    rows = cross(publication.observations[["station", "variable"]].drop_duplicates(), month=range(NOW - 239, NOW + 1))
    rows = dated(rows, rows["month"])
    noise = np.random.default_rng(3).uniform(-1, 1, len(rows))
    rows = rows.assign(value=rows["normal"] + rows["spread"] * noise, flag="", days=30, arrival=1, usable=True)
    rows.loc[rows.eval("variable == 'rainfall' and period == @ORIGIN"), "value"] = [20, 240, 155]
    return replace(
        publication,
        observations=CHECKED.conform(rows),
        stations=publication.stations.assign(**made_up.STATIONS),
        bulletin=BulletinSettings(leads=(3,), thresholds=(330,), reach_km=30, boundaries="batas.geojson"),
        boundaries=made_up.BOUNDARIES,
    )


def only(publication, **names):
    """With only these variables, each under a new name."""
    tables = {
        name: table[table["variable"].isin(names)]
        .assign(variable=table["variable"].map(names))
        .dropna(subset="variable")
        for name, table in vars(publication).items()
        if isinstance(table, pd.DataFrame) and "variable" in table and len(table)
    }
    return replace(emptied(publication, "class_table"), **tables)


def in_doubt(publication, station, variable):
    """With an open `level_shift` on that series."""
    alert = {
        "id": "a",
        "kind": "level_shift",
        "severity": "warning",
        "state": "open",
        "opened": ORIGIN,
        "details": "{}",
    }
    marks = dict.fromkeys(("acknowledged", "muted", "hindcast"), False)
    return replace(
        publication, alerts=ALERTS.conform(pd.DataFrame([alert | marks]).assign(station=station, variable=variable))
    )

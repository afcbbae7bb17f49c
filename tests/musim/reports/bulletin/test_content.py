"""What the public bulletin says, read from the blocks that both the page and Word lay out."""

import re
from dataclasses import fields, is_dataclass, replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from musim.columns.climate import DRY_SPELLS
from musim.columns.outlook_scores import ACCURACY_OUTLOOKS
from musim.errors import MusimWarning
from musim.reports.bulletin.blocks import Chart, Table, sheets_in
from musim.reports.bulletin.content import compose
from musim.reports.bulletin.content.comparison import comparison
from musim.reports.bulletin.content.outlook import lean_sentence
from musim.reports.bulletin.content.variable import last_month, low_flows
from musim.reports.bulletin.content.why import why
from musim.reports.bulletin.edition import Edition
from musim.reports.bulletin.themes import Themes
from musim.reports.bulletin.wording import Wording
from musim.reports.maps.atlas import Map
from musim.settings.bulletin import BulletinSettings
from musim.translations.text import Text
from tests.musim.reports.bulletin.simulated import climate_indices, cross, emptied, in_doubt, only, province, simulate
from tests.musim.reports.maps.province import geojson, square


def said(thing):
    """All the words of a block, with a table's cells parted by bars."""
    if isinstance(thing, str):
        return thing.replace("\u00a0", " ")
    if isinstance(thing, Table):
        rows = (
            " | ".join(said(f"{cell.text} {cell.small}".strip()) for cell in row)
            for row in [thing.headings, *thing.rows]
        )
        return "\n".join([thing.caption, *rows, thing.note])
    if is_dataclass(thing) and not isinstance(thing, Map):
        return said([getattr(thing, field.name) for field in fields(thing) if field.name not in ("id", "role", "name")])
    return "\n".join(filter(None, map(said, thing))) if isinstance(thing, list | tuple) else ""


def sections(publication, language="en"):
    edition = Edition(publication)
    return {section.id: section for section in compose(edition, Themes(edition), language).sections}


def part(section, publication):
    built = section(Edition(publication), Wording("en", publication.variables))
    return said(built if is_dataclass(built) else list(built))


@pytest.fixture(scope="module")
def office():
    return sections(province(), "id")


def test_the_month_in_a_few_sentences(office):
    # September's normal is 155 mm, so 20, 240 and 155 mm are far under, far over and at it.
    summary = said(office["summary"])
    assert "Curah hujan umumnya menengah (101–300 mm), yaitu di 2 dari 3 stasiun." in summary
    assert "Desember 2024\nCurah hujan diprakirakan tinggi (301–500 mm) di seluruh stasiun." in summary
    assert "berada pada kisaran El Niño (+1,5 °C)" in summary
    analysis = said(office["analysis"])
    assert "tertinggi tercatat di Pos 0001 (240 mm) dan terendah di Pos 0000 (20 mm)" in analysis
    assert "tergolong atas normal di 1 stasiun, bawah normal di 1 stasiun, dan normal di 1 stasiun" in analysis
    assert "September terkering sepanjang catatan di Pos 0000 (20 tahun data)" in analysis
    assert re.search(r"Pos 0000 \| 20 \| \d+ \| 1\d% bawah normal \| 20 dari 20 \| −\d,\d", analysis)


def test_the_maps_are_those_of_the_offices_leads_and_thresholds(office):
    names = [sheet.name for sheet in sheets_in(office.values())]
    assert names[:3] == ["analysis-rainfall", "analysis-sifat-hujan", "analysis-spi3"]
    assert names[3:] == [f"forecast-lead3-{what}" for what in ("rainfall", "sifat-hujan", "chance-over-330mm")]
    # December's forecasts are 333 mm + 32, 0 and −32.
    assert "Peluang curah hujan melebihi 330 mm lebih dari 50% di 2 dari 3 stasiun" in said(office["forecast"])


def test_districts_are_listed_by_their_area_and_those_beyond_reach_apart(office):
    table = said(office["forecast"].blocks[1].blocks[0].panels[0].table).splitlines()
    assert table[2:4] == ["300–400 mm (tinggi) | Barat <b>& | ", "Terlalu jauh dari stasiun | Timur | "]


def test_without_boundaries_or_positions_the_register_names_the_districts():
    publication = replace(province(), boundaries=None)
    stations = publication.stations.assign(latitude=np.nan, district=["Garut", "Bogor", ""])
    analysis = sections(replace(publication, stations=stations))["analysis"]
    assert not list(sheets_in([analysis]))
    assert "0–20 mm (low) | 1 | Garut\n150–200 mm (medium) | 1 | Pos 0002\n200–300 mm (medium) | 1 | Bogor" in said(
        analysis
    )


@pytest.mark.parametrize(
    ("boundaries", "words"), [(b"PK", "not GeoJSON"), (geojson(({}, square(120, -3, 121, -2))), "within 30 km")]
)
def test_boundaries_that_cannot_be_used_are_reported_and_the_coastline_stands_in(boundaries, words):
    with pytest.warns(MusimWarning, match=f"batas.geojson.*{words}") as caught:
        themes = Themes(Edition(replace(province(), boundaries=boundaries)))
    assert isinstance(caught[0].message.args[0], Text)
    assert themes.all[0].map.fills and not themes.atlas.region.districts


def test_a_station_under_a_serious_alert_is_marked_and_speaks_for_no_region():
    publication = in_doubt(simulate(stations=4, years=12), "S0002", "rainfall")  # The only one that leans dry.
    edition = Edition(publication)
    themes = Themes(edition)
    assert all("S0002" not in set(theme.stations["station"]) for theme in themes.all)
    assert all(theme.map.stations == 3 and theme.map.left_out for theme in themes.at(2, "rain", "sifat", "chance"))
    told = {section.id: said(section) for section in compose(edition, themes, "en").sections}
    assert "drier" not in told["summary"] and "Pos 0002" not in told["summary"]
    assert re.search(r"Pos 0002 under review \| Under review \|.* \| –\n", told["outlook"])  # And it has no verdict.
    assert "Trust: a little better than the normal." in told["outlook"]
    assert "cooler than usual at 1 station" in told["outlook"]  # Its thermometer is not in doubt.
    assert "leave them out: Pos 0002 (rainfall)" in told["notes"]


def test_a_held_value_is_shown_as_held_and_is_on_no_map(publication):
    told = sections(publication)
    assert "Pos 0015 | 2,210 held |" in said(told["analysis"])
    assert "2,210" not in said([told["summary"], told["analysis"].blocks[0]])
    assert "held until they have been checked: Pos 0015 (rainfall)" in said(told["notes"])


def test_months_that_have_passed_and_hindcasts_are_labelled_and_dry_spells_are_mapped_as_dots(office):
    assert "sudah lewat" not in said(list(office.values()))
    publication = province()
    spells = pd.DataFrame({"station": ["S0000", "S0001", "S0002"], "dry_days": [61, 0, 0], "dry_days_at_least": True})
    late = replace(
        publication,
        today=date(2025, 1, 3),
        forecasts=publication.forecasts.assign(kind="hindcast"),
        dry_spells=DRY_SPELLS.conform(spells.assign(variable="rainfall", period="2024-09")),
    )
    told = sections(late)
    assert "October–December 2024 had already passed" in said(told["summary"])
    assert "6 forecasts here are hindcasts" in said(told["summary"])
    sheets = {sheet.name: sheet for sheet in sheets_in(told.values())}
    assert sheets["forecast-lead3-rainfall"].title == "Forecast rainfall, December 2024 (already past)"
    assert "still raining at 2 stations and extreme drought at 1 station" in said(told["analysis"])
    assert sheets["analysis-dry-days"].map.dots and not sheets["analysis-dry-days"].map.fills


@pytest.mark.parametrize(
    ("chances", "lean"),
    [
        ((0.39, 0.31, 0.3), "no clear lean"),
        ((0.3, 0.3, 0.4), "leaning warmer than usual (a chance of 40%)"),
        ((0.25, 0.5, 0.25), "leaning to the usual (a chance of 50%)"),
        ((0.45, 0.1, 0.45), "no clear lean"),
        ((float("nan"),) * 3, "no clear lean"),
    ],
)
def test_a_lean_needs_one_third_to_have_a_chance_of_40_percent(chances, lean):
    one = simulate(stations=1, years=1)
    one = replace(
        one, outlooks=one.outlooks.assign(**dict(zip(("p_below", "p_near", "p_above"), chances, strict=True)))
    )
    told = lean_sentence(Edition(one), "temp_mean", Wording("en", one.variables))
    assert told.startswith(f"Mean temperature at Pos 0000: {lean}.")


def test_a_port_has_no_word_of_rain_and_its_catch_comes_first():
    told = sections(only(simulate(stations=1), rainfall="fish_landings", temp_mean="sst"), "id")
    assert [section.title for section in told.values()][:3] == ["Ringkasan", "Produksi ikan", "Suhu permukaan laut"]
    assert not re.search("hujan|SPI|[Pp]eta", said(list(told.values())))
    assert re.search(r"produksi ikan di Pos 0000 tercatat \d+ kg, atau \d+% dari normalnya", said(told["summary"]))
    assert any(isinstance(block, Chart) for block in told["variable0"].blocks)


def test_a_port_under_review_is_not_said_to_have_no_value():
    port = in_doubt(only(simulate(stations=1, years=1), rainfall="fish_landings"), "S0000", "fish_landings")
    told = last_month(Edition(port), "fish_landings", Wording("en", port.variables))
    assert told == "The readings of fish landings at Pos 0000 have shifted and are under review."


@pytest.mark.parametrize(
    ("septembers", "words"),
    [
        ([0, 0, 0, 0, 0], "Every September in 5 years of data has had that value."),
        ([0, 9, 0, 0, 0], "That is the lowest September in 5 years of data. 3 other years had the same value."),
        ([1, 9, 8, 7, 2], "That ranks 2 from the bottom among 5 years of September."),
        ([9, 1, 2, 3, 9], "That is the highest September in 5 years of data. 1 other year had the same value."),
    ],
)
def test_a_closed_season_is_no_record(septembers, words):
    port = only(simulate(stations=1, years=1), rainfall="fish_landings")
    rows = cross(port.observations.head(1).drop(columns="period"), period=[f"{year}-09" for year in range(2020, 2025)])
    edition = Edition(replace(port, observations=rows.assign(value=np.array(septembers, float))))
    assert last_month(edition, "fish_landings", Wording("en", port.variables)).endswith(words)


@pytest.mark.parametrize("stations", [1, 3])
def test_a_river_has_its_dependable_flow_beside_the_forecast(stations):
    river = only(simulate(stations=stations, years=9), rainfall="discharge")
    rows = river.observations
    novembers = cross(rows.query("period == '2024-01'").drop(columns="period"), year=range(1, 10))
    novembers = novembers.assign(period=(2014 + novembers["year"]).astype(str) + "-11", value=10.0 * novembers["year"])
    river = replace(river, observations=pd.concat([rows[~rows["period"].str.endswith("-11")], novembers[rows.columns]]))
    # Nine Novembers of 10 to 90: the eighth highest has P = 8/10.
    pattern = r"Nov 2024 \| 317\S* \| \S+ \| 285\S* \| 20" if stations == 1 else r"Pos 0000 \| 317\S* \S+ \| 20"
    told = sections(river)
    assert re.search(pattern, said(told["variable0"]))
    assert "no forecast flow is under the dependable flow" in said(told["summary"])
    dry = Edition(replace(river, forecasts=river.forecasts.assign(mean=19.0)))
    assert "under the dependable flow (Q80) at Pos 0000" in low_flows(dry, "discharge", Wording("en", river.variables))


def test_why_gives_the_indices_what_they_add_and_which_are_late_or_absent():
    publication = simulate(stations=3, years=1)
    told = part(why, publication)
    assert "In September 2024 the index was +1.5 °C, in the El Niño range. For January 2025 Musim expects" in told
    assert "Nov 2024 | −10% | –" in told
    late = part(why, replace(publication, indices=climate_indices("2024-07").query("index == 'nino34'")))
    assert "In July 2024 the index was +1.5 °C, in the El Niño range. Its later months had not come in" in late
    assert "The Dipole (DMI)\nThere is no data for this index" in late
    assert "ends in March 2020, too long ago" in part(why, replace(publication, indices=climate_indices("2020-03")))
    assert "do not allow for them" in part(why, emptied(publication, "indices"))


def test_the_verification_sets_kesesuaian_beside_climatologys_and_draws_the_terciles_reliability(office):
    told = said(office["accuracy"])
    assert "Curah hujan | Sedikit lebih tepat daripada normal 3 tahun, uji ulang | 12% lebih kecil | 80%" in told
    assert "3 bulan 100 uji ulang | 70% (60%) | 40% (20%) |" in told
    assert "200–300 | 0 | 0 | 0 | 0 | 30 | 0 | 0 | 0 | 30" in told
    (chart,) = (block for block in office["accuracy"].blocks if isinstance(block, Chart))
    assert len(chart.specification["datasets"]["rows"]) == 15


def test_guidance_stands_beside_the_models_in_each_form_that_it_has():
    publication = simulate(stations=2, years=1)
    months = publication.accuracy_network.query("model == 'auto' and kind == 'hindcast' and variable == 'rainfall'")
    given = months.query("lead == 2").assign(model="guidance:ecmwf", skill=-0.4)
    weighted = publication.forecasts.query("model == 'auto' and lead == 2 and variable == 'rainfall'")
    outlooks = pd.DataFrame(
        {"station": ["S0000", "S0001"], "skill": [0.1, 0.3], "n": 30, "lead": 1, "kind": "hindcast"}
    )
    changed = replace(
        publication,
        accuracy_network=pd.concat([publication.accuracy_network, given]),
        accuracy_outlooks=ACCURACY_OUTLOOKS.conform(outlooks.assign(variable="rainfall", model="guidance:cfs")),
        forecasts=pd.concat(
            [publication.forecasts, weighted.assign(model="guidance:ecmwf", published=False, weight=0.7)]
        ),
        class_table=pd.concat(
            [publication.class_table, publication.class_table.head(2).assign(model="guidance:ecmwf")]
        ),
    )
    told = part(comparison, changed)
    assert "Guidance: ecmwf | – | −40% 72 hindcasts | – | – | – | 100% | 70%" in told
    assert "Guidance: cfs | – | – | – | – | +20% 60 hindcasts | – | –" in told


def test_the_weights_are_those_of_every_model_also_when_they_come_in_batches():
    publication = simulate(stations=3, years=1)
    rows = publication.forecasts
    rows.loc[rows.eval("station == 'S0000' and model == 'anomaly'"), "weight"] = 0.3
    batches = {"forecasts": lambda: (own for _, own in rows.groupby("station"))}
    weights = Edition(replace(publication, forecasts=rows[rows["published"]], long_tables=batches)).weights
    assert weights["rainfall"][["anomaly", "arima"]].tolist() == pytest.approx([0.5, 0.2])


def test_numbered_posts_stand_in_the_order_of_their_numbers():
    names = {"a": "Pos 10", "b": "pos 9", "c": "Pos 1"}
    assert Edition(simulate(3, 1, names)).network.stations["name"].tolist() == ["Pos 1", "pos 9", "Pos 10"]


def test_leads_beyond_the_horizon_give_way_to_the_last_month_that_there_is():
    publication = simulate(stations=1, years=1)
    short = replace(publication, forecasts=publication.forecasts.query("lead <= 3"))
    assert Edition(short).periods == ["2024-11", "2024-12"]
    assert Edition(replace(short, bulletin=BulletinSettings(leads=(6, 5)))).periods == ["2024-12"]

"""The bulletin in Chromium. The `read` fixture also holds every test to a silent console and no outside request."""

import re
import shutil
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from musim.reports.bulletin import write_bulletin
from musim.translations.text import Text, dumps
from tests.musim.reports.bulletin.reader import DESKTOP, PHONE
from tests.musim.reports.bulletin.simulated import AWKWARD, emptied, simulate

pytestmark = pytest.mark.slow
both_widths = pytest.mark.parametrize("width", [PHONE, DESKTOP])
OVERFLOWING = """[...document.querySelectorAll('.station th')]
    .filter((cell) => cell.scrollWidth > cell.clientWidth + 1).map((cell) => cell.innerText)"""
HEADINGS = {
    "id": "Ringkasan|Analisis hujan|Prakiraan hujan|Suhu|Prakiraan tiga bulanan|Dinamika iklim|Keandalan|Catatan",
    "en": "In brief|Rainfall in|Rainfall forecast|Mean temperature|Three-month outlook|Why|How far to trust|Notes",
}


@pytest.mark.parametrize(("width", "language"), [(PHONE, "id"), (DESKTOP, "en")])
def test_public_page_and_station_page(read, bulletin, width, language):
    reader = read(bulletin, width=width).speak(language)
    assert reader.page.get_attribute("html", "lang") == language
    for shown, expected in zip(reader.texts(".front h2"), HEADINGS[language].split("|"), strict=True):
        assert shown.startswith(expected)
    assert reader.charts() == ["map", "figure", "figure"]
    assert reader.page.locator(".panel svg:visible").count() == 9
    assert reader.page.evaluate("document.querySelector('.panel use').getBBox().width") >= 1600
    reader.page.evaluate("document.querySelectorAll('details').forEach((fold) => (fold.open = true))")
    reader.check_layout()

    reader.page.click("#variable1 a >> text=Pos 0010")
    reader.page.wait_for_selector(".name")
    assert reader.settled().text(".name") == "Pos 0010"
    assert reader.charts() == ["fan", "track", "members", "history"]
    assert {"id": "normalnya 27,4 °C", "en": "a normal of 27.4 °C"}[language] in reader.text()  # 27 + 0.8 cos(300°)
    assert {"id": "Sedang diperiksa", "en": "Under review"}[language] in reader.text()
    assert "musim alerts" not in reader.text()
    reader.check_layout()

    reader.page.go_back()
    reader.page.wait_for_selector(".front")
    assert reader.settled().charts() == ["map", "figure", "figure"]


@pytest.mark.parametrize(("width", "language"), [(PHONE, "en"), (DESKTOP, "id")])
def test_the_operators_page_leads_to_a_station_with_its_alerts(read, bulletin, width, language):
    reader = read(bulletin, width=width, page="operator.html").speak(language)
    reader.check_layout()
    assert reader.page.locator(".arrivals tbody th").first.bounding_box()["width"] > 200
    assert reader.page.locator("table.missing").first.bounding_box()["width"] <= width - 32
    assert "<i>hujan</i>.xlsx" in reader.page.text_content("#attention")
    reader.page.click("#attention a:has-text('Pos 0010')")
    reader.page.wait_for_selector(".name")
    assert reader.settled().charts() == ["drift", "monitor", "fan", "track", "members", "history"]
    reader.check_layout()


def test_a_held_value_and_months_that_have_passed_are_shown_as_such(read, publication, tmp_path):
    write_bulletin(replace(publication, today=date(2024, 11, 20)), tmp_path)
    reader = read(tmp_path, width=PHONE).speak("en").visit("S0015")
    assert reader.texts(".station .notice") == [
        "The months up to October 2024 had already passed when this bulletin was made.",
        "The value of September 2024 (2,210 mm) is doubtful. It is held, and the forecast does not use it.",
    ]
    assert reader.texts(".months tbody th")[:2] == ["Oct 2024 already past", "Nov 2024"]
    assert "Held until it is checked" in reader.text("[data-chart=history] .key")
    assert "2,000" not in reader.text("[data-chart=fan] .canvas")
    # A month never wraps inside its cell, and no heading runs into the next.
    assert reader.page.evaluate(OVERFLOWING) == []


def test_guidance_that_begins_at_a_later_lead_stands_under_its_own_months(read, tmp_path):
    one = simulate(stations=1, years=1)
    given = one.forecasts.query("model == 'arima' and lead in (2, 3)").assign(model="guidance:ecmwf", weight=0.5)
    note = Text("analysis.held")
    fit = one.fits.head(1).assign(model="guidance:ecmwf", description="", note=note, note_text=dumps(note))
    older = one.fits.assign(note="only in English")
    write_bulletin(replace(one, forecasts=pd.concat([one.forecasts, given]), fits=pd.concat([older, fit])), tmp_path)
    reader = read(tmp_path).visit("S0000")
    assert "Pihak lain: ecmwf – 333 50% 381 50%" in reader.text()
    assert "Biasnya dikoreksi sebelum masuk gabungan" in reader.text()
    notes = reader.page.text_content("main.station")
    assert "Nilai ini ditahan" in notes and "only in English" not in notes
    assert "only in English" in reader.speak("en").page.text_content("main.station")


def test_switching_language_keeps_the_search_and_the_station(read, bulletin):
    reader = read(bulletin)
    assert reader.page.get_attribute("html", "lang") == "id"
    reader.search("0008")
    assert reader.speak("en").names() == ["Pos 0008"]
    reader.visit("S0008").speak("id")
    assert "Cenderung lebih kering" in reader.text("main.station")


def test_a_long_alert_is_cut_short_on_a_phone_until_it_is_tapped(read, bulletin):
    page = read(bulletin, width=PHONE, page="operator.html").page
    message = page.locator(".alert:has-text('Pos 0010') p").first
    before = message.bounding_box()["height"]
    page.tap(".alert:has-text('Pos 0010') >> text=Selengkapnya")
    assert message.bounding_box()["height"] > 1.5 * before


def test_table_is_searched_filtered_sorted_and_paged(read, bulletin):
    reader = read(bulletin, page="operator.html").speak("en")
    first_page = reader.names()
    reader.page.click(".pager >> text=Next")
    assert reader.text(".pager span") == "11–20 of 30"
    assert not set(first_page) & set(reader.names())

    reader.page.click("[data-sort=forecast]")
    assert reader.texts(".outlooks .amount b")[0] == "951 mm"  # 3 × (220 + 130 cos(300°)) + 0.8 × 120
    reader.page.click("[data-sort=forecast]")
    assert reader.texts(".outlooks .amount b")[0] == "759 mm"
    assert "Pos 0014" not in reader.names()  # it has no forecast, which is not the lowest one

    assert reader.search("TENGGARONG") == [AWKWARD["a&b=c #1 + 100%"]]
    assert reader.search("00123") == ["=1+1"]
    assert reader.search("nowhere") == []
    reader.search("")
    reader.page.select_option(".search select", "silent")
    assert reader.names() == ["Pos 0011"]
    reader.page.select_option(".search select", "alerted")
    assert sorted(reader.names()) == ["Pos 0011", "Pos 0012", "Pos 0015"]
    reader.page.click(".choice >> text=Mean temperature")
    assert sorted(reader.names()) == ["Pos 0010", "Pos 0011"]


def test_search_finds_a_station_that_lacks_the_variable_on_show(read, publication, tmp_path):
    tables = ("observations", "forecasts", "outlooks", "fits")
    without = {
        name: getattr(publication, name).query("station != 'S0020' or variable != 'rainfall'") for name in tables
    }
    write_bulletin(replace(publication, **without), tmp_path)
    reader = read(tmp_path)
    assert reader.search("0020") == []
    assert reader.texts(".rows a") == ["Pos 0020"]


@both_widths
def test_map_shows_a_station_where_it_is_and_leads_to_it(read, publication, tmp_path, width):
    stations = publication.stations.assign(latitude=np.nan, longitude=np.nan).set_index("station")
    places = {"S0006": (5.5, 95.3), "S0007": (-6.2, 106.8), "S0008": (-8.5, 140.4)}
    stations.loc[list(places), ["latitude", "longitude"]] = list(places.values())
    write_bulletin(replace(publication, stations=stations.reset_index()), tmp_path)
    reader = read(tmp_path, width=width).speak("en")
    assert "27 stations have no coordinates" in reader.text(".map")
    symbols = reader.page.locator(".map .mark-symbol path")  # those that lean are drawn last
    jakarta, aceh, merauke = (symbol.bounding_box() for symbol in symbols.all())
    assert aceh["x"] < jakarta["x"] < merauke["x"] and aceh["y"] < jakarta["y"] < merauke["y"]
    assert len({symbol.get_attribute("d") for symbol in symbols.all()}) == 3  # three leans, three shapes

    reader.point_at(symbols.nth(2), click=True)
    assert reader.text(".picked").startswith("Pos 0008 Leaning drier than usual (64%) Forecast 759 mm; normal 855 mm")
    reader.point_at(symbols.nth(0), click=True)
    reader.page.click("[aria-label='Zoom in']")
    apart = symbols.nth(2).bounding_box()["x"] - symbols.nth(0).bounding_box()["x"]
    assert apart == pytest.approx(2 * (merauke["x"] - jakarta["x"]), rel=0.05)
    reader.page.click(".picked >> text=Pos 0007")
    assert reader.text(".name") == "Pos 0007"


@both_widths
def test_charts_show_their_values(read, bulletin, width):
    reader = read(bulletin, width=width).speak("en").visit("S0012", variable="rainfall")
    forecasts = reader.page.locator("[data-chart=fan] .mark-symbol").last.locator("path")
    reader.point_at(forecasts.nth(3))
    # January's normal is 220 + 130, the forecast 0.8 × 40 above it, and the limits 1.28 and 1.96 × 40 around that.
    expected = "January 2025 Forecast: 382 mm 80% range: 331–433 mm 95% range: 304–460 mm Normal: 350 mm"
    assert reader.text("[data-chart=fan] .tip") == expected

    reader.page.focus("[data-chart=history] .plot")
    reader.page.keyboard.press("ArrowLeft")
    assert "8,888 mm impossible value Left out" in reader.text("[data-chart=history] .tip")
    assert "8,000" not in reader.text("[data-chart=history] .canvas")


def test_station_page_has_classes_weights_flags_and_both_kinds_of_score(read, bulletin):
    reader = read(bulletin).speak("en").visit("S0012")
    assert reader.texts(".chances tbody tr")[0] == "Oct 2024 <1% 89% 12% <1%"  # N(252, 40) beyond 300 is 11.5%
    assert "ARIMA 268 20% 333 20% 381 20%" in reader.text()
    assert "Holt-Winters, additive 276 10%" in reader.text()
    assert reader.texts(".bands h4") == ["Issued forecasts", "Hindcasts"]
    assert reader.texts("[data-chart=track] .key li") == ["Observed", "Issued forecast", "Hindcast", "80% range"]
    assert "unusual for the season" in reader.text()
    assert "the normal is as good a guide" in reader.visit("S0006").text(".station .trust")
    assert "Take care" in reader.visit("S0010", variable="temp_mean").text(".station .trust")
    assert "the record is too short" in reader.visit("S0014").text()
    assert reader.charts() == ["history"]
    assert "has no station “S9999”" in reader.visit("S9999").text()


def test_awkward_names_stay_text_and_each_id_has_its_own_page(read, bulletin):
    reader = read(bulletin, width=PHONE)
    for station, name in AWKWARD.items():
        reader.search(f"{name} {station}")
        reader.page.get_by_role("link", name=name, exact=True).click()
        reader.page.wait_for_selector(".name")
        assert reader.text(".name") == name
        assert reader.page.title().startswith(name)
        reader.page.click(".back a")
    assert reader.page.evaluate("window.injected") is None


SCORES = ("accuracy", "accuracy_network", "track_record", "seasonal_skill", "reliability", "class_table")
FORECASTS = (*SCORES, "forecasts", "outlooks")


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (SCORES, "Not tested enough yet"),
        (("stations",), "Leaning wetter"),
        (FORECASTS, "No forecast"),
        (("observations",), "No monthly value yet"),
        ((*FORECASTS, "observations", "fits", "alerts", "drift"), "No monthly value yet"),
    ],
    ids=["first run", "no coordinates", "no forecasts", "no observations", "only stations"],
)
def test_any_table_may_be_empty(read, publication, tmp_path, tables, words):
    write_bulletin(emptied(publication, *tables), tmp_path)
    reader = read(tmp_path, width=PHONE).speak("en")
    reader.check_layout()
    assert words in reader.visit("S0012").text()
    reader.check_layout()


def test_one_month_ahead_of_a_constant_at_one_station_far_from_indonesia(read, tmp_path):
    one = simulate(stations=1, years=2)
    one = replace(
        emptied(one, "outlooks"),
        forecasts=one.forecasts.query("lead == 1"),
        observations=one.observations.assign(value=29.0),
        stations=one.stations.assign(latitude=64.1, longitude=-21.9),
    )
    write_bulletin(one, tmp_path)
    reader = read(tmp_path).speak("en")
    assert reader.text("#outlook h2") == "The first month ahead, October 2024"
    assert reader.page.locator(".map .mark-shape path").bounding_box()["width"] > 100  # Iceland's coast
    assert "About 252" in reader.visit("S0000").text()
    reader.check_layout()


def test_a_network_across_the_date_line_is_shown_in_one_piece(read, tmp_path):
    two = simulate(stations=2, years=1)
    write_bulletin(replace(two, stations=two.stations.assign(latitude=-17.0, longitude=[178.4, -172.0])), tmp_path)
    reader = read(tmp_path).settled()
    samoa, fiji = reader.page.locator(".map .mark-symbol path").all()
    assert samoa.bounding_box()["x"] - fiji.bounding_box()["x"] > 500
    reader.point_at(samoa)
    assert reader.text(".map .tip").startswith("Pos 0001")


def test_index_alone_still_has_the_answers(read, bulletin, tmp_path):
    shutil.copy(bulletin / "index.html", tmp_path)
    reader = read(tmp_path)
    reader.page.wait_for_selector(".map >> text=seluruh folder report")
    assert len(reader.names()) == 10 and reader.page.is_visible(".panel svg")
    assert all("ERR_FILE_NOT_FOUND" in complaint for complaint in reader.complaints)
    reader.complaints.clear()


def test_without_scripts_the_front_page_has_a_plain_table(read, bulletin):
    reader = read(bulletin, width=PHONE, scripts=False)
    reader.page.click("#outlook summary")
    assert "Pos 0008 Cenderung lebih kering (peluang 64%) 759 605–913 855" in reader.text("#outlook")
    assert reader.page.is_visible(".panel svg")
    assert not reader.page.is_visible(".languages")


def test_a_page_left_open_never_shows_a_later_runs_numbers(read, publication, tmp_path):
    write_bulletin(publication, tmp_path)
    reader = read(tmp_path).speak("en")
    write_bulletin(replace(publication, run=publication.run + 1), tmp_path)
    assert "Reload the page" in reader.visit("S0012").text()


def test_print_is_a4_and_holds_what_the_screen_folds_away(read, bulletin):
    reader = read(bulletin).speak("en")
    reader.page.evaluate("addEventListener('beforeprint', () => (window.printed = document.body.innerText))")
    pdf = reader.page.pdf(prefer_css_page_size=True)
    sizes = re.findall(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)\]", pdf)
    assert 8 <= len(sizes) <= 30
    assert np.allclose(np.array(sizes, dtype=float), [595.3, 841.9], atol=1)
    printed = reader.page.evaluate("printed")
    assert "Pos 0029" in printed and "Over 150 mm" in printed
    assert len(reader.names()) == 10


def test_a_large_network_shows_a_page_at_a_time(read, tmp_path):
    write_bulletin(simulate(stations=1600, years=1), tmp_path)
    reader = read(tmp_path, width=PHONE).speak("en")
    assert reader.text(".pager span") == "1–10 of 1,600"
    assert reader.page.locator(".explorer tr:visible").count() == 11
    assert reader.page.is_visible(".map canvas")
    assert reader.search("1599") == ["Pos 1599"]
    assert "fan" in reader.visit("S1599").charts()

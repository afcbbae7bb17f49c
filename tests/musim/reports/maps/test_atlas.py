import io
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from PIL import Image, ImageColor

from musim.climate import classes
from musim.reports.maps import drawing
from musim.reports.maps.atlas import Atlas
from musim.reports.maps.boundaries import read_districts
from musim.reports.maps.region import region_around, region_of
from musim.reports.maps.surface import Interpolator
from tests.musim.reports.maps.province import BOUNDARIES, STATIONS

NOBODY = STATIONS.head(0)


@pytest.fixture(scope="module")
def atlas():
    return Atlas(region_of(read_districts(BOUNDARIES, "f")), reach_km=30)


def sheet_of(drawn, title="Judul"):
    return drawing.Sheet("name", drawn, title, "Sub", "Curah hujan", [("#340A00", "0–20")], [], "Cara.", "Sumber.")


def colours_at(atlas, drawn, *places):
    """The colour that the picture has at each longitude and latitude."""
    svg = drawing.sheet_svg(atlas, sheet_of(drawn), "id")
    corner = np.array(ElementTree.fromstring(svg)[1].get("transform")[10:-1].split(), dtype=float)
    picture = Image.open(io.BytesIO(drawing.sheet_png(atlas, sheet_of(drawn), "id"))).convert("RGB")
    return [picture.getpixel(tuple(map(int, pixel + corner))) for pixel in atlas.frame.pixels(np.array(places))]


def test_the_picture_has_the_class_near_stations_a_blank_far_from_them_and_nothing_outside_the_boundaries(atlas):
    drawn = atlas.map(STATIONS.assign(value=[10.0, 450, 120]), classes.RAIN, NOBODY, fill=True)
    found = colours_at(atlas, drawn, (107.11, -6.79), (107.11, -7.11), (107.9, -7.1), (106.98, -7.1))
    assert found == [ImageColor.getrgb(one) for one in ("#340A00", "#369135", drawing.BLANK, drawing.OTHER_LAND)]


def test_without_boundaries_the_coast_bounds_the_colours():
    stations = pd.DataFrame({"longitude": [106.8, 106.6, 107.0], "latitude": [-6.2, -6.4, -6.4], "value": 20.0})
    atlas = Atlas(region_around(stations[["longitude", "latitude"]].to_numpy(), 75), 75)
    found = colours_at(atlas, atlas.map(stations, classes.RAIN, NOBODY, fill=True), (106.8, -6.5), (106.8, -5.8))
    assert found == [ImageColor.getrgb("#340A00"), ImageColor.getrgb(drawing.SEA)]  # 20 mm is of the lowest class


def test_a_districts_shares_are_of_its_area(atlas):
    shares = atlas.map(STATIONS.assign(value=120.0), classes.RAIN, NOBODY, fill=True).districts
    assert shares["Barat <b>&"][3] > 0.85
    # The circle of 30 km reaches 7.9 km into a district of 55.2 by 55.6 km: a segment of 220 km², or 7%.
    assert shares["Timur"][[3, -1]] == pytest.approx([0.07, 0.93], abs=0.01)


def test_one_shower_on_a_tiny_normal_does_not_make_a_dry_district_wet(atlas):
    # 30 mm where the normal is 1 mm, and no rain at the two stations where it is 60 mm.
    stations = STATIONS.assign(value=[3000.0, 0, 0])
    plain, weighted = (
        atlas.map(rows, classes.SIFAT, NOBODY, fill=True).districts["Barat <b>&"]
        for rows in (stations, stations.assign(whole=[1.0, 60, 60]))
    )
    assert plain[6] > 0.5 and weighted[6] < 0.15 and weighted[:3].sum() > 0.6


def test_fewer_than_three_placed_values_make_no_map(atlas):
    assert atlas.map(STATIONS.assign(value=[1, 2, np.nan]), classes.RAIN, NOBODY, fill=True) is None
    assert atlas.map(STATIONS.assign(value=1.0, latitude=[-7, -7, 107]), classes.RAIN, NOBODY, fill=True) is None


def test_the_error_is_that_of_each_station_estimated_from_the_others(atlas):
    line = np.array([[107.0, 0], [108, 0], [109, 0]])
    surface = Interpolator(atlas.region).surface(line, np.array([100.0, 200, 600]))
    # The ends weigh their neighbours 4 to 1: 280 for 100 and 180 for 600. The middle gets 350 for 200.
    assert (surface.error, surface.spacing_km) == pytest.approx(((180 + 150 + 420) / 3, 111.2), abs=0.1)


def test_a_share_of_the_normal_is_interpolated_only_where_it_does_better(atlas):
    wet_and_dry = np.array([[107.0, -7], [107.01, -7], [107.4, -7], [107.41, -7], [107.8, -7], [107.81, -7]])
    normals, interpolator = np.array([100.0, 100, 400, 400, 100, 100]), Interpolator(atlas.region)
    reported = np.array([50, np.nan, 200, np.nan, 50, np.nan])
    by_share = interpolator.surface(wet_and_dry, reported, normals)
    assert by_share.method == "share" and by_share.error < 1 < 100 < interpolator.surface(wet_and_dry, reported).error
    assert interpolator.surface(wet_and_dry, reported * 0 + 70, normals).method == "direct"
    assert interpolator.surface(wet_and_dry, reported, normals * [0, 1, 1, 1, 1, 1]).method == "direct"


def test_a_sheet_has_its_title_legend_scale_and_credit_and_users_text_stays_text(atlas):
    drawn = atlas.map(STATIONS.assign(value=120.0), classes.RAIN, STATIONS.head(1), fill=True)
    svg = ElementTree.fromstring(drawing.sheet_svg(atlas, sheet_of(drawn, "</text><a>&\x07"), "id"))
    words = [text.text.strip() for text in svg.iter("{http://www.w3.org/2000/svg}text")]
    assert {"</text><a>&", "Barat <b>&", "0–20", "Lebih dari 30 km dari stasiun", "20 km", "Sumber."} <= set(words)
    assert {"Sedang diperiksa, tidak dipakai", "107,4° BT", "7,0° LS"} <= set(words)


def test_a_region_across_the_date_line_is_one_piece():
    stations = np.array([[178.4, -17.8], [-172.0, -13.8]])
    region = region_around(stations, 75)
    (fiji, _), (samoa, _) = region.frame.pixels(stations)
    assert 0 < fiji < 400 < 1200 < samoa < 1600
    assert 0 < region.land.area < 0.05 * region.frame.box.area

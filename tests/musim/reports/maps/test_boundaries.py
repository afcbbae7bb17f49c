import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from musim.errors import InputError
from musim.reports.maps.boundaries import read_districts
from musim.reports.maps.region import region_of
from tests.musim.reports.maps.province import EAST, WEST, geojson, square


def test_villages_join_into_their_district_whatever_else_the_file_holds():
    raised = square(*EAST)
    raised["coordinates"] = [[[*corner, 0] for corner in raised["coordinates"][0]]]
    features = [({"NAMOBJ": "Desa A", "WADMKK": "Garut "}, square(*WEST)), ({"NAMOBJ": "B", "WADMKK": "Garut"}, raised)]
    extras = [({"WADMKK": "Kantor"}, {"type": "Point", "coordinates": [107, -7]}), ({}, None)]
    ((name, shape),) = region_of(read_districts(b"\xef\xbb\xbf" + geojson(*features, *extras), "f")).districts.items()
    assert (name, shape.geom_type, len(shape.interiors)) == ("Garut", "Polygon", 0)


def test_the_office_can_say_which_property_is_the_name_and_an_outline_needs_none():
    content = geojson(({"WADMKK": "Garut", "WADMKC": "Cikajang"}, square(*WEST)))
    assert list(read_districts(content, "f", "wadmkc")) == ["Cikajang"]
    assert list(read_districts(json.dumps(square(*WEST)).encode(), "f")) == [""]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"\x00\x00\x27\x0a a shapefile", "not GeoJSON"),
        (b"[1, 2]", "not GeoJSON"),
        (b'{"type": "Topology", "objects": {}}', "not GeoJSON"),
        (geojson(({}, {"type": "LineString", "coordinates": [[107, -7], [108, -7]]})), "no polygons"),
        (geojson(({}, square(700_000, 9_200_000, 800_000, 9_300_000))), "EPSG:4326"),
        (geojson(({}, square(-7.2, 107, -6.7, 108))), "in that order"),
        (geojson(({"ID": 1, "DAERAH": "A"}, square(*WEST)), ({"ID": 2}, square(*EAST))), "one of: ID, DAERAH"),
    ],
)
def test_a_file_that_cannot_be_used_says_why(content, words):
    with pytest.raises(InputError, match=f"batas.geojson.*{words}"):
        read_districts(content, "batas.geojson")


@settings(max_examples=25)
@given(st.lists(st.tuples(st.floats(106, 108), st.floats(-8, -6)), min_size=3, max_size=8))
def test_any_ring_even_a_twisted_one_is_drawn_or_refused(corners):
    content = geojson(({"name": "A"}, {"type": "Polygon", "coordinates": [[*corners, corners[0]]]}))
    try:
        region = region_of(read_districts(content, "f"))
    except InputError:
        return
    assert region.filled.is_valid
    assert all(len(points) for points in region.district_points.values())

"""A made-up province of two square districts, with three stations in the western one."""

import json

import pandas as pd

WEST, EAST = (107.0, -7.2, 107.5, -6.7), (107.5, -7.2, 108.0, -6.7)
STATIONS = pd.DataFrame({"longitude": [107.1, 107.1, 107.3], "latitude": [-6.8, -7.1, -6.95]})


def square(west, south, east, north):
    corners = [[west, south], [east, south], [east, north], [west, north], [west, south]]
    return {"type": "Polygon", "coordinates": [corners]}


def geojson(*features):
    listed = [{"type": "Feature", "properties": properties, "geometry": shape} for properties, shape in features]
    return json.dumps({"type": "FeatureCollection", "features": listed}).encode()


BOUNDARIES = geojson(({"WADMKK": "Barat <b>&"}, square(*WEST)), ({"WADMKK": "Timur"}, square(*EAST)))

"""An office's own district boundaries, read from GeoJSON."""

import json
from collections import defaultdict
from typing import Any

import numpy as np
import shapely
from shapely.errors import ShapelyError
from shapely.geometry import shape
from shapely.geometry.base import BaseGeometry

from musim.errors import InputError

Districts = dict[str, list[BaseGeometry]]
# Where the usual sources keep a kabupaten's name, the likeliest first: BIG, BPS, GADM, OCHA and geoBoundaries.
NAME_PROPERTIES = (
    *("district", "kabupaten", "wadmkk", "kabkot", "kab_kota", "name_2", "adm2_en", "shapename"),
    *("namobj", "nama", "name"),
)


def read_districts(content: bytes, place: str, name_property: str | None = None) -> Districts:
    """Each district's polygons in degrees, by name. Features of one name, such as its villages, make one district."""
    features = _features(content, place)
    key = _name_key([properties for properties, _ in features], place, name_property)
    districts: Districts = defaultdict(list)
    for properties, polygon in features:
        name = properties.get(key)
        districts["" if name is None else " ".join(str(name).split())].append(polygon)
    return dict(sorted(districts.items()))


def _features(content: bytes, place: str) -> list[tuple[dict[str, Any], BaseGeometry]]:
    """The properties and the shape of each feature that is an area."""
    try:
        whole = json.loads(content)
        listed = whole.get("features", [whole if "geometry" in whole else {"geometry": whole}])
        shapes = [(dict(one.get("properties") or {}), shape(one["geometry"])) for one in listed if one["geometry"]]
    except (ValueError, TypeError, LookupError, AttributeError, ShapelyError) as error:
        raise InputError.of(place, "maps.not_geojson") from error
    areas = [(properties, shapely.force_2d(area)) for properties, area in shapes if area.area > 0]
    if not areas:
        raise InputError.of(place, "maps.no_polygons")
    corners = np.abs(shapely.bounds([area for _, area in areas]))
    if not (corners <= [360, 90, 360, 90]).all():
        raise InputError.of(place, "maps.not_degrees")
    return areas


def _name_key(properties: list[dict[str, Any]], place: str, wanted: str | None) -> str:
    """The property that names the districts, or "" for an outline that has no properties."""
    filled = {key.casefold(): key for own in properties for key, value in own.items() if value not in (None, "")}
    for candidate in [wanted] if wanted else NAME_PROPERTIES:
        if candidate.casefold() in filled:
            return filled[candidate.casefold()]
    if not wanted and (not filled or len(properties) == 1):
        return ""
    raise InputError.of(place, "maps.no_names", properties=", ".join(filled.values()) or "-")

"""The region that the maps fill: an office's districts, or else the land around its stations."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from musim.arrays import Floats, Integers
from musim.reports.maps.boundaries import Districts
from musim.reports.maps.frame import CELL, WIDTH, Frame
from musim.reports.maps.land import land_in

# Boundaries are simplified to this many pixels, which no eye can see and which bounds the cost of a detailed file.
TOLERANCE = 0.6


@dataclass(frozen=True, eq=False)
class Region:
    """A frame with the `land` and the `districts` in it, in its pixels. There may be no districts."""

    frame: Frame
    land: BaseGeometry
    districts: dict[str, BaseGeometry]

    @cached_property
    def filled(self) -> BaseGeometry:
        """The area that the maps colour. The slivers that simplifying opens between districts are closed."""
        if not self.districts:
            return self.land
        grown = shapely.buffer(list(self.districts.values()), 2 * TOLERANCE, join_style="mitre")
        return shapely.union_all(grown).buffer(-2 * TOLERANCE, join_style="mitre")

    @cached_property
    def grid_positions(self) -> Floats:
        """The longitude and latitude of each grid point, row after row."""
        return self.frame.positions(np.column_stack([axis.ravel() for axis in self.frame.grid]))

    @cached_property
    def district_points(self) -> dict[str, Integers]:
        """The grid points of each district that has a name."""
        return {name: self.points_in(district) for name, district in self.districts.items() if name}

    def points_in(self, area: BaseGeometry) -> Integers:
        """The numbers of the grid points in an area. One too small to hold any has its nearest."""
        inside, centre = np.flatnonzero(shapely.contains_xy(area, *self.frame.grid)), area.representative_point()
        nearest = round(centre.y / CELL) * (WIDTH // CELL + 1) + round(centre.x / CELL)
        return inside if len(inside) else np.array([nearest])


def region_around(stations: Floats, reach_km: float) -> Region:
    """The land within reach of these stations."""
    frame = Frame.around(stations, reach_km)
    return Region(frame, land_in(frame), {})


def region_of(districts: Districts) -> Region:
    """The region that an office's districts make up."""
    corners = shapely.bounds([polygon for own in districts.values() for polygon in own])
    frame = Frame.around(corners.reshape(-1, 2), margin_km=0)
    shapes = {name: _in_pixels(polygons, frame) for name, polygons in districts.items()}
    return Region(frame, land_in(frame), {name: shape for name, shape in shapes.items() if not shape.is_empty})


def _in_pixels(polygons: list[BaseGeometry], frame: Frame) -> BaseGeometry:
    parts = shapely.make_valid(shapely.simplify(shapely.transform(polygons, frame.pixels), TOLERANCE))
    if len(parts) == 1:
        only: BaseGeometry = parts[0]
        return only
    # Without the margin, the slivers between a district's villages would be drawn as boundaries.
    return shapely.union_all(shapely.buffer(parts, TOLERANCE, join_style="mitre")).simplify(TOLERANCE)

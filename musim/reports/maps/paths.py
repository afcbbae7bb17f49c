"""Shapes as the text of SVG paths, in whole pixels and short steps so that a page of twenty maps stays small."""

from collections.abc import Iterable
from typing import cast

import numpy as np
import shapely
from contourpy import FillType, contour_generator
from shapely.geometry.base import BaseGeometry

from musim.arrays import Floats, Integers
from musim.reports.maps.frame import Frame


def outline(geometry: BaseGeometry) -> str:
    """The path around a shape's polygons and their holes."""
    return _rings(map(shapely.get_coordinates, shapely.get_rings(shapely.get_parts(shapely.get_parts(geometry)))))


def areas_over(frame: Frame, values: Floats, limits: Iterable[float]) -> list[str]:
    """For each limit, the path around the grid's values that are over it. NaN is in no area."""
    contours = contour_generator(*frame.grid, np.ma.masked_invalid(values), fill_type=FillType.OuterOffset)
    paths = []
    for limit in limits:
        polygons, starts = cast("tuple[list[Floats], list[Integers]]", contours.filled(limit, np.inf))
        paths.append(_rings(ring for own, at in zip(polygons, starts, strict=True) for ring in np.split(own, at[1:-1])))
    return paths


def dots(pixels: Floats) -> str:
    """A path of no length at each point, which a round cap draws as a dot."""
    return "".join(f"M{x} {y}h.1" for x, y in np.rint(pixels).astype(int).tolist())


def _rings(rings: Iterable[Floats]) -> str:
    parts = []
    for ring in rings:
        points = np.rint(ring).astype(int)
        steps = np.diff(points, axis=0)
        steps = steps[steps.any(axis=1)]
        if len(steps) > 2:
            parts.append(f"M{points[0, 0]} {points[0, 1]}l{' '.join(map(str, steps.ravel().tolist()))}z")
    return "".join(parts).replace(" -", "-")

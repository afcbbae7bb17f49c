"""The maps of one region: what each fills, in which class, and how much of each district that is."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import shapely

from musim.arrays import Floats
from musim.climate.classes import Classes
from musim.reports.maps.frame import CELL, WIDTH
from musim.reports.maps.paths import areas_over, dots, outline
from musim.reports.maps.region import Region
from musim.reports.maps.surface import FEWEST_STATIONS, Interpolator, Surface

POSITION = ["longitude", "latitude"]
# The mean width of a letter of a sans-serif font, as a share of its size.
LETTER_WIDTH = 0.56
# More stations than this are drawn as specks, or their dots would hide the map: a judgement.
MOST_DOTS = 300


@dataclass(frozen=True, eq=False)
class Map:
    """One map as SVG paths. `fills` and `dots` pair a colour with a path, to be painted in order.

    `blank` covers what is beyond reach of every station, and `left_out` marks the stations that were not used.
    `districts` has each district's share of area in each class, and last the share that is blank.
    """

    stations: int
    dots: list[tuple[str, str]]
    left_out: str
    surface: Surface | None = None
    fills: Sequence[tuple[str, str]] = ()
    blank: str = ""
    districts: dict[str, Floats] | None = None

    @property
    def is_crowded(self) -> bool:
        return self.stations > MOST_DOTS


class Atlas:
    """Makes the maps of one region, and holds the layers that they share."""

    def __init__(self, region: Region, reach_km: float) -> None:
        self.region, self.frame, self.reach_km = region, region.frame, reach_km
        self._interpolator = Interpolator(region)

    def map(self, stations: pd.DataFrame, classes: Classes, left_out: pd.DataFrame, *, fill: bool) -> Map | None:
        """The map of the stations' `value`, or None if too few have one. `normal` or `whole` may guide the filling."""
        stations = placed(stations)
        positions, values = stations[POSITION].to_numpy(float), stations["value"].to_numpy(float)
        found = classes.of(values)
        if (count := int((found >= 0).sum())) < FEWEST_STATIONS:
            return None
        pixels = self.frame.pixels(positions)
        marks = [(classes.colours[one], dots(pixels[found == one])) for one in np.unique(found[found >= 0])]
        crosses = dots(self.frame.pixels(placed(left_out)[POSITION].to_numpy(float)))
        if not fill:
            return Map(count, marks, crosses)
        normals, wholes = (stations[name].to_numpy(float) if name in stations else None for name in ("normal", "whole"))
        surface = self._interpolator.surface(positions, values, normals, wholes)
        fills, blank = self._fills(surface, classes)
        return Map(count, marks, crosses, surface, fills, blank, self._district_shares(surface, classes))

    def _fills(self, surface: Surface, classes: Classes) -> tuple[list[tuple[str, str]], str]:
        """Each class's area with those above it, and the blank. The areas run on under the blank, which trims them."""
        distances = surface.nearest_km.reshape(self.frame.grid[0].shape)
        is_near = distances <= self.reach_km + 2 * CELL * self.frame.km_per_pixel
        values = np.where(is_near, surface.values.reshape(distances.shape), np.nan)
        limits = np.array([-np.inf, *classes.limits]) + (0.5 if classes.whole else 0)
        areas = zip(classes.colours, areas_over(self.frame, values, limits), strict=True)
        return [(colour, path) for colour, path in areas if path], areas_over(self.frame, distances, [self.reach_km])[0]

    def _district_shares(self, surface: Surface, classes: Classes) -> dict[str, Floats] | None:
        blank = len(classes.colours)
        found = np.where(surface.nearest_km <= self.reach_km, classes.of(surface.values), blank)
        points = self.region.district_points
        return {name: np.bincount(found[at], minlength=blank + 1) / len(at) for name, at in points.items()} or None

    @cached_property
    def layers(self) -> dict[str, str]:
        """The paths that lie over every map's colours: all that is `outside` the region, `land` there, and borders."""
        region = self.region
        return {
            "outside": outline(self.frame.box.difference(region.filled)),
            "land": outline(region.land.difference(region.filled)) if region.districts else "",
            "borders": "".join(outline(district) for district in region.districts.values()),
        }

    def labels(self, size: int) -> list[tuple[str, int, int]]:
        """Districts' names and where they stand in letters of that size: the largest first, and none overlapping."""
        taken: list[shapely.Polygon] = []
        labels = []
        for name, district in sorted(self.region.districts.items(), key=lambda item: -item[1].area):
            centre, half = district.representative_point(), len(name) * size * LETTER_WIDTH / 2
            x = float(np.clip(centre.x, half, WIDTH - half))
            box = shapely.box(x - half, centre.y - size, x + half, centre.y + size)
            if name and not any(box.intersects(other) for other in taken):
                taken.append(box)
                labels.append((name, round(x), round(centre.y)))
        return labels

    @cached_property
    def scale_bar(self) -> tuple[float, int]:
        """A round distance in km, of at most a fifth of the map's width, and its length in pixels."""
        km = round_step(WIDTH / 5 * self.frame.km_per_pixel)
        return km, round(km / self.frame.km_per_pixel)


def placed(stations: pd.DataFrame) -> pd.DataFrame:
    """The rows that have a position on the globe."""
    return stations[(stations["latitude"].abs() <= 90) & (stations["longitude"].abs() <= 360)]


def round_step(most: float) -> float:
    """The largest of 1, 2 and 5 times a power of ten that is at most `most`."""
    power = 10.0 ** np.floor(np.log10(most))
    return float(max(step * power for step in (1, 2, 5) if step * power <= most * (1 + 1e-9)))

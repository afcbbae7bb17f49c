"""The part of the world that a bulletin's maps show, its pixels, and the grid on which values are interpolated."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from musim.arrays import Floats
from musim.geography import EARTH_RADIUS_KM

# A map's width in pixels: 250 to the inch across an A4 page.
WIDTH = 1600
# The pixels between grid points. Finer grids looked no different, and cost their square.
CELL = 8
# The least and the greatest height of a map, as shares of its width, and the margin around what it shows. Judgements.
FLATTEST, TALLEST, MARGIN = 0.4, 0.8, 0.04
KM_PER_DEGREE = np.pi * EARTH_RADIUS_KM / 180


@dataclass(frozen=True)
class Frame:
    """An equirectangular view, true to scale at its middle latitude. `west` may pass 180 across the date line."""

    west: float
    north: float
    pixels_east: float
    pixels_south: float
    height: int

    @classmethod
    def around(cls, positions: Floats, margin_km: float) -> Self:
        """The frame that shows these longitudes and latitudes, and so many kilometres around them."""
        east = min(positions[:, 0], positions[:, 0] % 360, key=np.ptp)
        middle = (east.min() + east.max()) / 2, (positions[:, 1].min() + positions[:, 1].max()) / 2
        narrowing = max(np.cos(np.radians(middle[1])), 0.1)
        room = 2 * margin_km / KM_PER_DEGREE
        across, down = (np.array([np.ptp(east) * narrowing, np.ptp(positions[:, 1])]) + room) * (1 + 2 * MARGIN)
        height = CELL * round(WIDTH * np.clip(down / across, FLATTEST, TALLEST) / CELL)
        scale = min(WIDTH / across, height / down)
        west, north = middle[0] - WIDTH / 2 / scale / narrowing, middle[1] + height / 2 / scale
        return cls(float(west), float(north), float(scale * narrowing), float(scale), height)

    @property
    def box(self) -> BaseGeometry:
        """The frame in pixels, with a rim that keeps the outlines of cut shapes out of sight."""
        return shapely.box(-CELL, -CELL, WIDTH + CELL, self.height + CELL)

    @property
    def km_per_pixel(self) -> float:
        return float(KM_PER_DEGREE / self.pixels_south)

    @cached_property
    def grid(self) -> tuple[Floats, Floats]:
        """The x and the y of each grid point, in pixels, as two arrays of rows."""
        x, y = np.meshgrid(np.arange(0.0, WIDTH + 1, CELL), np.arange(0.0, self.height + 1, CELL))
        return x, y

    def pixels(self, positions: Floats) -> Floats:
        """Longitudes and latitudes as pixels, by the shorter way round from the frame's middle."""
        middle = self.west + WIDTH / 2 / self.pixels_east
        east = middle + (positions[:, 0] - middle + 180) % 360 - 180
        return self.unwrapped_pixels(np.column_stack([east, positions[:, 1]]))

    def unwrapped_pixels(self, positions: Floats) -> Floats:
        """The same with longitudes as they are, which keeps a continent's outline in one piece."""
        return np.asarray((positions - [self.west, self.north]) * [self.pixels_east, -self.pixels_south])

    def positions(self, pixels: Floats) -> Floats:
        """Pixels as longitudes and latitudes."""
        return np.asarray(pixels / [self.pixels_east, -self.pixels_south] + [self.west, self.north])

"""The coastline that comes with Musim."""

import json
from functools import cache
from importlib.resources import files

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from musim.arrays import Floats
from musim.reports.maps.frame import Frame


@cache
def land_topojson() -> str:
    """The text of `land.json`."""
    return files(__package__).joinpath("coastline", "land.json").read_text(encoding="utf-8").strip()


def land_in(frame: Frame) -> BaseGeometry:
    """The land that a frame shows, in its pixels."""
    turns = (np.array([degrees, 0]) for degrees in (-360, 0, 360))
    islands = np.array([shapely.Polygon(frame.unwrapped_pixels(shore + turn)) for turn in turns for shore in _shores()])
    near = shapely.make_valid(islands[shapely.intersects(shapely.envelope(islands), frame.box)])
    return shapely.union_all(shapely.intersection(near, frame.box))


@cache
def _shores() -> list[Floats]:
    """Each island's outline. `cut.mjs` gives every island one arc, as steps on a grid."""
    topology = json.loads(land_topojson())
    scale, corner = topology["transform"]["scale"], topology["transform"]["translate"]
    shores = [np.cumsum(arc, axis=0) * scale + corner for arc in topology["arcs"] if len(arc) > 3]
    return [np.column_stack([np.unwrap(shore[:, 0], period=360), shore[:, 1]]) for shore in shores]

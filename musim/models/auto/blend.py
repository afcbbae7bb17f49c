"""How calibrated guidance moves the forecast of `auto`. `musim.guidance` works the numbers out."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from musim.arrays import Floats


@dataclass(frozen=True, eq=False)
class Blend:
    """The blended mean is own + pull - overlap @ (own - normal), with an entry for each lead.

    `pull` is what the guidance says. `overlap` takes out the part of Musim's own forecast that the guidance says too,
    so that one El Niño is not counted twice; it is a matrix because guidance for three months ties them together.
    `remaining` is the share of the errors' variance that is left.
    """

    normal: Floats
    pull: Floats
    overlap: Floats
    remaining: Floats
    by_source: Mapping[str, Floats]
    notes: tuple[str, ...] = ()

    def mean(self, own: Floats) -> Floats:
        """Musim's own mean for leads 1 onwards, moved by the guidance."""
        departure = own - _to_length(self.normal, len(own), 0.0)
        return own + _to_length(self.pull, len(own), 0.0) - self.taken_from(departure)

    def taken_from(self, departure: Floats) -> Floats:
        """The part of a departure in Musim's own forecast that the guidance replaces, such as an index's effect."""
        return _to_length(self.overlap @ _to_length(departure, len(self.normal), 0.0), len(departure), 0.0)

    def narrowing(self, horizon: int) -> Floats:
        """The factor on the errors' spread at each lead: 1 where there is no guidance."""
        return np.sqrt(_to_length(self.remaining, horizon, 1.0))

    def shares(self, horizon: int) -> dict[str, Floats]:
        """Each source's weight at each lead, by its name among the models."""
        return {name: _to_length(share, horizon, 0.0) for name, share in self.by_source.items()}


def _to_length(values: Floats, length: int, beyond: float) -> Floats:
    return np.append(values, np.full(length, beyond))[:length]

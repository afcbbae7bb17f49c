"""`[bulletin]`: who issues the bulletin, and what its maps show."""

from typing import Annotated

from pydantic import Field, field_validator

from musim.settings.base import Section

Lead = Annotated[int, Field(ge=1, le=120)]
Millimetres = Annotated[float, Field(gt=0, allow_inf_nan=False)]


class BulletinSettings(Section):
    """`boundaries` (GeoJSON) and `template` (Word) are paths from the project's folder.

    The default leads and thresholds are those of provincial climate offices' bulletins. `reach_km` is a judgement;
    docs/comparisons.md gives what a station tells of places at each distance.
    """

    office: str = ""
    contact: str = ""
    leads: tuple[Lead, ...] = Field(default=(2, 3, 4), min_length=1, max_length=6)
    thresholds: tuple[Millimetres, ...] = Field(default=(50, 100, 150), max_length=5)
    reach_km: float = Field(default=75, gt=0, le=1000)
    boundaries: str | None = Field(default=None, min_length=1)
    district_property: str | None = Field(default=None, min_length=1)
    template: str | None = Field(default=None, min_length=1)

    @field_validator("leads", "thresholds")
    @classmethod
    def _in_order(cls, values: tuple[float, ...]) -> tuple[float, ...]:
        return tuple(sorted(set(values)))

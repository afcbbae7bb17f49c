"""`[alerts]`: when the monitors speak up, and the user's own outlook rules."""

from typing import Annotated, Literal, Self

from pydantic import Field, FiniteFloat, model_validator

from musim.settings.base import InvalidValue, Section
from musim.severity import Severity
from musim.translations.text import Text

SPI3 = "spi3"
Positive = Annotated[float, Field(gt=0, allow_inf_nan=False)]


class OutlookRule(Section):
    """`[[alerts.outlook]]`: a `chance` of a value `below` or `above` a limit, starting `within` some months.

    The `variable` may also be `spi3`, the drought index of the three months that end in each forecast month.
    """

    name: str = ""
    variable: str = "rainfall"
    below: FiniteFloat | None = None
    above: FiniteFloat | None = None
    chance: float = Field(default=0.6, gt=0, lt=1)
    within: int = Field(default=3, ge=1)
    months: Literal[1, 3] = 1
    stations: tuple[str, ...] = ()
    severity: Severity = "warning"

    @model_validator(mode="after")
    def _one_limit(self) -> Self:
        if (self.below is None) == (self.above is None):
            raise InvalidValue(Text("alert_commands.one_limit"))
        if self.variable == SPI3 and self.months != 1:
            raise InvalidValue(Text("alert_commands.spi_months"))
        return self

    @property
    def side(self) -> str:
        """`above` or `below`."""
        return "above" if self.below is None else "below"

    @property
    def limit(self) -> float:
        """The value that must be passed."""
        return self.below if self.below is not None else self.above or 0.0

    @property
    def label(self) -> str:
        """What ties an alert to its rule from one run to the next."""
        return self.name or f"{self.variable} {self.side} {self.limit:g}" + (" (3 months)" if self.months == 3 else "")


class AlertSettings(Section):
    """`[alerts]`. Thresholds are in standard errors, `min_shift` in each variable's unit, `min_change` for amounts."""

    stale_months: int = Field(default=3, ge=1)
    shift_threshold: Positive = 3.05
    drift_threshold: Positive = 4.0
    min_shift: dict[str, Positive] = Field(default_factory=dict)
    min_change: float = Field(default=0.38, gt=0, lt=1)
    neighbour_km: Positive = 1000
    outlook: tuple[OutlookRule, ...] = ()

    @model_validator(mode="after")
    def _distinct_rules(self) -> Self:
        labels = [rule.label for rule in self.outlook]
        for label in labels:
            if labels.count(label) > 1:
                raise InvalidValue(Text("alert_commands.same_rule", label=label))
        return self

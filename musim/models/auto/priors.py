"""What `auto` expects of each kind of variable before it has seen the record.

Apart from the rates of warming, the numbers were chosen on the records that docs/forecast.md lists.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from musim.series import Series


@dataclass(frozen=True)
class Priors:
    """The priors for one kind of variable."""

    weights: Mapping[str, float]  # Of the members. `smoothing` is that of each of the two smoothing models.
    memory_years: float = 20.0  # The half-life of a value's weight in the climatology.
    warming: float = 0.0  # The expected trend, per decade.
    trend_doubt: float = 0.12  # The trend's standard deviation per decade, as a share of the anomalies'.
    # A variance from n independent errors grows by this over n. Its own doubt gives 2; the rest is for the weights
    # having been chosen on the same errors, and for swings longer than the backtest.
    few_errors: float = 4.0
    tail_freedom: float = 12.0  # The degrees of freedom of the errors' tails: the fewer, the heavier.
    # An amount's errors grow as this power of its forecast, to which `cushion` times the season's mean is added.
    level_power: float = 0.7
    cushion: float = 0.2
    # An amount's anomalies are taken to be equally large in all seasons with more than this share of the mean variance.
    even_from: float | None = None

    def weight(self, member: str) -> float:
        """A member's weight before any error is seen."""
        return self.weights.get(member, self.weights["smoothing"])


# Weather returns to a normal.
WEATHER = Priors({"anomaly": 0.86, "level": 0.07, "smoothing": 0.02, "arima": 0.03})
# The tropics have warmed by 0.1-0.2 °C a decade since 1970, land faster than sea. A short record cannot show that.
AIR, SEA = replace(WEATHER, warming=0.2, few_errors=7.0), replace(WEATHER, warming=0.15)
# Nothing stores rain, so its normal changes least. El Niño takes as many millimetres from a dry month as from a wet.
RAIN = replace(WEATHER, memory_years=50.0, trend_doubt=0.06, even_from=0.1)
# A river returns to its normal too, but later: the ground stores water for years, and people take more of it.
# Its errors are in proportion to its flow.
RIVER = Priors(
    {"anomaly": 0.75, "level": 0.13, "smoothing": 0.04, "arima": 0.04},
    trend_doubt=0.2,
    level_power=1.0,
    cushion=0.05,
    few_errors=2.0,
    tail_freedom=30.0,
)
# A catch follows its stock, its fleet and its market. It need never return, and can do what its record never has. Nor
# can a normal be assumed for a variable that Musim does not know.
WANDERING = Priors({"anomaly": 0.15, "level": 0.6, "smoothing": 0.1, "arima": 0.05}, tail_freedom=4.0)
_BY_VARIABLE = {
    **dict.fromkeys(("temp_mean", "temp_max", "temp_min"), AIR),
    **dict.fromkeys(("humidity", "sunshine", "wind_speed"), WEATHER),
    **dict.fromkeys(("discharge", "water_level"), RIVER),
    "sst": SEA,
    "rainfall": RAIN,
}


def priors_for(series: Series) -> Priors:
    """The priors for a series' variable."""
    return _BY_VARIABLE.get(series.variable.name, WANDERING)

"""Three-month outlooks beside what happened, and the accuracy that they add up to."""

from musim.columns.base import KIND, MODEL, OWN_UNIT, STATION, VARIABLE, Column, Table
from musim.columns.forecasts import MEAN, OUTLOOKS, PUBLISHED
from musim.columns.scores import COVER80, COVER95, RMSE, RPSS, SKILL, TOTALS, N

_BY_LEAD = (KIND, *OUTLOOKS.pick("lead"))
_MONTH = Column("month", "integer", "The calendar month in which the outlook starts, 1 to 12")
_BIN = (
    Column("tercile", "string", "below, near or above"),
    Column("bin", "integer", "The tenth in which the forecast probability lies: 0 is under 0.1, and 9 is 0.9 or more"),
)

OUTLOOK_SCORES = Table(
    "outlook_scores",
    "One row per outlook whose three months have all been observed",
    (
        *(STATION, VARIABLE),
        Column("period", "string", "The last of the three months"),
        *(MODEL, *_BY_LEAD, PUBLISHED),
        Column("actual", "number", "The observed total or mean; empty once a month of it is withdrawn", OWN_UNIT),
        MEAN,
        Column("climatology", "number", "Climatology's outlook from the same origin, or else the normal", OWN_UNIT),
        Column("inside80", "number", "1 if the actual was inside the 80% limits, 0 if not; empty without limits"),
        Column("inside95", "number", "The same for the 95% limits"),
        *OUTLOOKS.pick("p_below p_above"),
        Column("tercile", "number", "The actual's third of past years: 0 lowest, 1 middle, 2 highest"),
    ),
)
OUTLOOK_TOTALS = Table(
    "outlook_totals",
    "The sums behind the outlooks' accuracy",
    (
        *(STATION, VARIABLE, MODEL, *_BY_LEAD),
        *TOTALS.pick("n squared paired_squared climatology_squared n_limits inside80 inside95 rps rps_reference"),
    ),
)
SEASON_TOTALS = Table(
    "season_totals",
    "The sums behind the published outlooks' skill by time of year",
    (STATION, VARIABLE, *_BY_LEAD, _MONTH, *TOTALS.pick("n paired_squared climatology_squared inside80")),
)
RELIABILITY_TOTALS = Table(
    "reliability_totals",
    "The sums behind the reliability of the published outlooks' terciles",
    (
        *(VARIABLE, *_BY_LEAD, *_BIN, N),
        Column("probability", "number", "The sum of the forecast probabilities"),
        Column("happened", "integer", "How often the actual was in that tercile"),
    ),
)

ACCURACY_OUTLOOKS = Table(
    "accuracy_outlooks",
    "Accuracy of the three-month outlooks over the whole record, by series, model, kind and lead",
    (STATION, VARIABLE, MODEL, *_BY_LEAD, N, RMSE, SKILL, COVER80, COVER95, RPSS),
)
SEASONAL_SKILL = Table(
    "seasonal_skill",
    "Skill of the published outlooks that start within a month of each calendar month; with no station, the network's",
    (
        *(STATION, VARIABLE, *_BY_LEAD, _MONTH, N),
        Column("years", "integer", "How many years those outlooks come from", "years"),
        Column("own_skill", "number", "The skill of the series' own outlooks alone, which is mostly noise"),
        Column("region_series", "integer", "How many other series of the variable have such outlooks"),
        Column("region_skill", "number", "The skill of those series, the nearer ones weighing more"),
        Column("skill", "number", "The series' own skill, shrunk toward its region's; above 0 beats the normal"),
        Column("evidence", "number", "About how many independent outlooks `skill` rests on"),
        COVER80,
    ),
)
RELIABILITY = Table(
    "reliability",
    "How often each tercile came, by the probability that the published outlooks gave it, over the whole network",
    (
        *(VARIABLE, *_BY_LEAD, *_BIN, N),
        Column("probability", "number", "The mean forecast probability", "0 to 1"),
        Column("frequency", "number", "The share of those outlooks whose actual was in that tercile", "0 to 1"),
    ),
)

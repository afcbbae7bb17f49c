"""Forecasts beside what happened, and the accuracy that they add up to."""

from musim.columns.base import KIND, LEAD, MODEL, ORIGIN, OWN_UNIT, PERIOD, STATION, VARIABLE, Column, Table
from musim.columns.forecasts import LIMITS, MEAN, PUBLISHED

SCORES = Table(
    "scores",
    "One row per forecast that has met its actual",
    (
        *(STATION, VARIABLE, ORIGIN, PERIOD, LEAD, MODEL, KIND, PUBLISHED),
        Column("actual", "number", "The observed value; empty once it has been withdrawn", OWN_UNIT),
        *(MEAN, *LIMITS),
        Column("climatology", "number", "Climatology's forecast from the same origin", OWN_UNIT),
        Column("scale", "number", "The seasonal naive forecast's mean absolute error up to the origin", OWN_UNIT),
        Column("pit", "number", "The probability that the forecast gave to a value under the actual", "0 to 1"),
        Column("crps", "number", "The continuous ranked probability score", OWN_UNIT),
        Column("rps", "number", "The ranked probability score of the terciles"),
        Column("rps_reference", "number", "The same for a third each"),
    ),
)

N = Column("n", "integer", "How many forecasts were scored")
WINDOW = Column("window", "string", "The months scored: all, last_12 or last_36")
RMSE = Column("rmse", "number", "Root mean squared error", OWN_UNIT)
SKILL = Column("skill", "number", "1 - RMSE / climatology's RMSE; above 0 beats climatology")
COVER80 = Column("cover80", "number", "The share of actuals inside the 80% limits", "0 to 1")
COVER95 = Column("cover95", "number", "The share of actuals inside the 95% limits", "0 to 1")
RPSS = Column("rpss", "number", "Ranked probability skill of the terciles; above 0 beats a third each")
SCALE_FREE = (
    SKILL,
    Column("mase", "number", "Mean absolute error over that of the seasonal naive forecast in the history"),
    *(COVER80, COVER95, RPSS),
)
MEASURES = (
    N,
    Column("mae", "number", "Mean absolute error", OWN_UNIT),
    Column("mse", "number", "Mean squared error", f"{OWN_UNIT}, squared"),
    RMSE,
    Column("mape", "number", "Mean absolute percentage error, leaving out actuals of zero", "%"),
    Column("n_zero", "integer", "How many actuals of zero MAPE leaves out"),
    Column("sde", "number", "sqrt(sum of squared errors / (n - 1))", OWN_UNIT),
    Column("r", "number", "Pearson's correlation of forecasts and actuals"),
    Column("bias", "number", "The mean of actual - forecast; above 0 the forecasts ran low", OWN_UNIT),
    Column("crps", "number", "Mean continuous ranked probability score", OWN_UNIT),
    *SCALE_FREE,
)
ACCURACY = Table(
    "accuracy",
    "Accuracy over the whole record, by series, model, kind and lead",
    (STATION, VARIABLE, MODEL, KIND, LEAD, *MEASURES),
)
ACCURACY_RECENT = Table(
    "accuracy_recent",
    "The same for the last 12 and the last 36 months",
    (STATION, VARIABLE, MODEL, KIND, LEAD, WINDOW, *MEASURES),
)
ACCURACY_NETWORK = Table(
    "accuracy_network",
    "Accuracy of the whole network, each series weighing the same",
    (VARIABLE, MODEL, KIND, LEAD, WINDOW, Column("series", "integer", "How many series were scored"), N, *SCALE_FREE),
)
TOTALS = Table(
    "totals",
    "The sums behind the accuracy tables; those of two sets of scores add up to those of both",
    (
        *(STATION, VARIABLE, MODEL, KIND, LEAD, N),
        Column("n_zero", "integer", "How many actuals were zero"),
        Column("error", "number", "The sum of the errors, actual - forecast"),
        Column("absolute", "number", "The sum of the absolute errors"),
        Column("squared", "number", "The sum of the squared errors"),
        Column("relative", "number", "The sum of the absolute errors over their actuals, where those are not zero"),
        Column("actual", "number", "The sum of the actuals"),
        Column("actual_squared", "number", "The sum of the squared actuals"),
        Column("forecast", "number", "The sum of the forecasts"),
        Column("forecast_squared", "number", "The sum of the squared forecasts"),
        Column("product", "number", "The sum of actual times forecast"),
        Column("paired_squared", "number", "The sum of the squared errors where climatology made a forecast too"),
        Column("climatology_squared", "number", "The sum of climatology's squared errors"),
        Column("n_scaled", "integer", "How many forecasts have a scale above zero"),
        Column("scaled", "number", "The sum of their absolute errors over their scales"),
        Column("n_limits", "integer", "How many forecasts have limits"),
        Column("inside80", "integer", "How many actuals were inside the 80% limits"),
        Column("inside95", "integer", "How many actuals were inside the 95% limits"),
        Column("crps", "number", "The sum of the continuous ranked probability scores"),
        Column("rps", "number", "The sum of the ranked probability scores"),
        Column("rps_reference", "number", "The same for a third each"),
    ),
)

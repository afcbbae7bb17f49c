"""Monthly rain forecasts verified by the nine classes, as climate offices verify them."""

from dataclasses import replace

from musim.columns.base import KIND, LEAD, MODEL, PERIOD, Column, Table
from musim.columns.scores import N

CLASS_MEASURES = (
    Column("within_one_class", "number", "Kesesuaian: the share of forecasts at most one class off", "0 to 1"),
    Column("proportion_correct", "number", "The share of forecasts in the observed class", "0 to 1"),
    Column("heidke", "number", "Heidke's skill score: 1 is perfect, and 0 is no better than chance"),
    Column("peirce", "number", "Peirce's skill score: 1 is perfect, and 0 is what a constant forecast gets"),
)
ACCURACY_CLASSES = Table(
    "accuracy_classes",
    "Each month's rain forecasts of all stations, verified by the nine classes, beside climatology's",
    (
        *(MODEL, KIND, LEAD, PERIOD, N, *CLASS_MEASURES),
        Column("n_climatology", "integer", "How many of those stations climatology could forecast"),
        *(
            replace(column, name=f"climatology_{column.name}", meaning=f"Climatology's `{column.name}` at those")
            for column in CLASS_MEASURES
        ),
    ),
)
CLASS_TABLE = Table(
    "class_table",
    "How often each class of rain was forecast and each observed, over the whole record; empty cells have no row",
    (
        *(MODEL, KIND, LEAD),
        Column("forecast_class", "integer", "The class of the forecast's mean, from 1 (0-20 mm) to 9 (over 500 mm)"),
        Column("observed_class", "integer", "The class of the actual"),
        N,
        Column("n_climatology", "integer", "How many of climatology's forecasts for the same months are in this cell"),
    ),
)
CLASS_COUNTS = Table("class_counts", "The same for each month", (PERIOD, *CLASS_TABLE.columns))

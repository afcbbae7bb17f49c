"""What a station's record says of the months just ended, and of drought in those to come."""

from musim.columns.base import LEAD, ORIGIN, OWN_UNIT, PERIOD, STATION, VARIABLE, Column, Table
from musim.columns.forecasts import NORMAL, NORMAL_PERIOD, QUANTILES

_DRY_SPELL = (
    Column("dry_days", "number", "Days under 1 mm on end, up to the month's last observed day", "days"),
    Column("dry_days_at_least", "boolean", "Whether a day without a value ended that count, so that it may be more"),
)
DRY_SPELLS = Table(
    "dry_spells",
    "Days without rain (hari tanpa hujan), for each month that has daily values",
    (STATION, VARIABLE, PERIOD, *_DRY_SPELL),
)
ANALYSIS = Table(
    "analysis",
    "Each value of the last 12 months against its station's record",
    (
        *(STATION, VARIABLE, PERIOD),
        Column("value", "number", "The observed value", OWN_UNIT),
        NORMAL,
        Column("percent_of_normal", "number", "For amounts, the value as a share of its normal (sifat hujan)", "%"),
        Column("spi3", "number", "For rain, the standardised precipitation index of the three months up to this one"),
        *_DRY_SPELL,
        Column("anomaly", "number", "The value less its normal", OWN_UNIT),
        Column("rank", "number", "The value's place among that calendar month's in the record; 1 is the highest"),
        Column("rank_years", "integer", "How many years the record has of that calendar month", "years"),
        Column("normal_years", "integer", "How many years the normal rests on; a full normal has 30", "years"),
        NORMAL_PERIOD,
        Column("rain_class", "string", "Which of the nine classes of monthly rain the value is in"),
        Column("sifat_hujan", "string", "For rain: below normal (to 84%), normal (85-115%) or above normal"),
        Column("spi3_class", "string", "Which of the seven classes of SPI-3, from extremely dry to extremely wet"),
        Column("dry_days_class", "string", "Which of the seven classes of days without rain"),
        Column("held", "boolean", "Whether the value is held as doubtful; it is then shown, and not analysed"),
        Column("reason", "string", "held, no_normal, short_record, missing_month or no_variation; see the note"),
        Column("note", "string", "Why the analysis, the normal or SPI-3 is empty"),
    ),
)
SPI_FORECASTS = Table(
    "spi_forecasts",
    "SPI-3 of the three months that end in each coming month, from what has been observed and the forecast",
    (
        *(STATION, VARIABLE, ORIGIN, PERIOD, LEAD),
        Column("spi3", "number", "The median of the forecast SPI-3"),
        *(
            Column(name, "number", f"The SPI-3 that is not exceeded with a probability of {level:.1%}")
            for name, level in QUANTILES.items()
        ),
        Column("p_dry", "number", "The probability of an SPI-3 of -1 or lower", "0 to 1"),
        Column("p_very_dry", "number", "The probability of an SPI-3 of -1.5 or lower", "0 to 1"),
        Column("p_wet", "number", "The probability of an SPI-3 over 1", "0 to 1"),
        Column("p_very_wet", "number", "The probability of an SPI-3 over 1.5", "0 to 1"),
    ),
)
Q80 = Column(
    "dependable_flow", "number", "For discharge, the flow that 80% of years reach in that calendar month", OWN_UNIT
)
DEPENDABLE_FLOW = Table(
    "dependable_flow",
    "Each calendar month's dependable flow (debit andalan, Q80)",
    (
        *(STATION, VARIABLE),
        Column("month", "integer", "The calendar month, 1 to 12"),
        Q80,
        Column("years", "integer", "How many years it rests on", "years"),
    ),
)

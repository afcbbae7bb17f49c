"""The whole of `musim.toml`."""

import math
import re
from collections.abc import Sequence
from datetime import date, datetime
from functools import cached_property
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo, available_timezones

from croniter import CroniterError, croniter
from pydantic import AfterValidator, Field, FiniteFloat, ValidationInfo, field_validator, model_validator

from musim.errors import SettingError, suggest
from musim.models.spec import parse_model, spec_text
from musim.settings.alerts import AlertSettings
from musim.settings.base import InvalidValue, Section
from musim.settings.bulletin import BulletinSettings
from musim.settings.channels import Channel
from musim.settings.feeds import Destination, FeedSettings
from musim.settings.files import FileRule, MonthRules
from musim.settings.quality import QualityRules
from musim.settings.secrets import EnvironmentName
from musim.settings.sources import Source
from musim.translations import Language
from musim.translations.text import Text
from musim.variables import BUILT_IN, Variable, Variables

# Prefect, which runs the schedule, knows no W (nearest weekday), and refuses H (hashed) and R (random).
_BEYOND_PREFECT = re.compile(r"(?<![a-z])l?[whr](?![a-z])", re.IGNORECASE)


def _canonical_model(text: str) -> str:
    try:
        return spec_text(parse_model(text))
    except SettingError as error:
        raise InvalidValue(error.cause, error.remedy) from error


ModelText = Annotated[str, AfterValidator(_canonical_model)]


class DeclaredVariable(Section):
    """`[variables.NAME]`: a variable of the user's own."""

    unit: str
    aggregation: Literal["sum", "mean"]
    min: FiniteFloat | None = None
    max: FiniteFloat | None = None
    decimals: int = Field(default=3, ge=0, le=10)
    label_en: str = ""
    label_id: str = ""
    aliases: tuple[str, ...] = ()

    @model_validator(mode="after")
    def _has_room(self) -> Self:
        if self.min is not None and self.max is not None and self.min >= self.max:
            raise InvalidValue(Text("settings.min_over_max"))
        return self

    def named(self, name: str) -> Variable:
        bounds = (-math.inf if self.min is None else self.min, math.inf if self.max is None else self.max)
        labels = (self.label_en or self.label_id, self.label_id or self.label_en)
        return Variable(name, self.unit, self.aggregation, bounds, bounds, self.decimals, *labels, self.aliases)


class SeriesRule(Section):
    """`[[series]]`: the model to publish for a station, a variable or one series."""

    station: str | None = None
    variable: str | None = None
    model: ModelText

    def matches(self, station: str, variable: str) -> bool:
        return self.station in (None, station) and self.variable in (None, variable)


class Schedule(Section):
    """`[schedule]`: when `musim serve` looks for news, and who hears that it did."""

    cron: str = "0 6 * * *"
    port: int = Field(default=4200, ge=1, le=65535)
    heartbeat_url_env: EnvironmentName | None = None

    @field_validator("cron")
    @classmethod
    def _comes_round(cls, cron: str) -> str:
        if len(cron.split()) != 5:
            raise InvalidValue.of("settings.cron_fields", cron=cron)
        if _BEYOND_PREFECT.search(cron):
            raise InvalidValue.of("settings.cron_unsupported", cron=cron)
        try:
            croniter(cron, datetime(2000, 1, 1)).get_next()
        except CroniterError:
            raise InvalidValue.of("settings.cron_never", cron=cron) from None
        return cron


class Compute(Section):
    """`[compute]`: where the refit runs. No setting here changes a number."""

    workers: int | None = Field(default=None, ge=1)
    dask_address: str | None = None
    fit_timeout: float = Field(default=120, gt=0, le=86_400)


class Settings(Section):
    """Every setting of a project."""

    title: str = "Musim"
    language: Language = "id"
    timezone: str = "Asia/Jakarta"
    as_of: date | None = None
    model: ModelText = "auto"
    horizon: int = Field(default=12, ge=1, le=120)
    indices: tuple[str, ...] = ()
    credits: tuple[str, ...] = ()
    variables: dict[str, DeclaredVariable] = Field(default_factory=dict)
    series: tuple[SeriesRule, ...] = ()
    months: MonthRules = MonthRules()
    quality: QualityRules = QualityRules()
    files: tuple[FileRule, ...] = ()
    sources: tuple[Source, ...] = ()
    alerts: AlertSettings = AlertSettings()
    channels: tuple[Channel, ...] = ()
    feeds: FeedSettings = FeedSettings()
    bulletin: BulletinSettings = BulletinSettings()
    destinations: tuple[Destination, ...] = ()
    schedule: Schedule = Schedule()
    compute: Compute = Compute()

    @field_validator("timezone")
    @classmethod
    def _is_a_zone(cls, name: str) -> str:
        if name != "Asia/Jakarta" and name not in available_timezones():
            remedy = suggest(name, ["Asia/Jakarta", "Asia/Makassar", "Asia/Jayapura", "UTC"])
            raise InvalidValue(Text("settings.not_a_zone", name=name), remedy)
        return name

    @field_validator("variables")
    @classmethod
    def _are_new(cls, declared: dict[str, DeclaredVariable]) -> dict[str, DeclaredVariable]:
        for variable in BUILT_IN:
            if variable.name in declared:
                raise InvalidValue.of("settings.built_in", name=variable.name)
        return declared

    @field_validator("sources", "channels", "destinations")
    @classmethod
    def _have_distinct_names(cls, entries: Sequence[Any], info: ValidationInfo) -> Sequence[Any]:
        names = [entry.name for entry in entries]
        for name in names:
            if names.count(name) > 1:
                raise InvalidValue.of("settings.same_name", section=info.field_name, name=name)
        return entries

    @cached_property
    def known_variables(self) -> Variables:
        return Variables(declared.named(name) for name, declared in self.variables.items())

    def today(self) -> date:
        """Today in the project's time zone, or `as_of`."""
        return self.as_of or datetime.now(ZoneInfo(self.timezone)).date()

    def next_run(self) -> datetime:
        """When the schedule next comes round."""
        moment: datetime = croniter(self.schedule.cron, datetime.now(ZoneInfo(self.timezone))).get_next(datetime)
        return moment

    def model_for(self, station: str, variable: str) -> str:
        """The model to publish for a series.

        The most specific rule wins: a series', then a station's, then a variable's; among equals, the last.
        """
        rules = [rule for rule in reversed(self.series) if rule.matches(station, variable)]
        best = max(rules, key=lambda rule: (rule.station is not None, rule.variable is not None), default=None)
        return best.model if best else self.model

    def recorded(self) -> dict[str, Any]:
        """Every setting that can change what is published."""
        return self.model_dump(mode="json", exclude={"schedule", "compute", "channels"})

"""A schedule means to Musim what it means to Prefect, which runs it."""

import asyncio
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest
from prefect.server.schemas.schedules import CronSchedule
from pydantic import ValidationError

from musim.settings.project import Settings

DAYS = ["*", "*/2", "10", "1-31", "L", "LW", "15W", "R", "H"]
WEEKDAYS = ["*", "1", "*/2", "mon-fri", "wed", "thu", "5L", "L5", "1#2", "0-6"]


def prefects_next_run(cron):
    try:
        schedule = CronSchedule(cron=cron, timezone="Asia/Jakarta")
        return asyncio.run(schedule.get_dates(n=1, start=datetime.now(ZoneInfo("Asia/Jakarta"))))[0].timestamp()
    except ValueError:
        return None


def musims_next_run(cron):
    try:
        return Settings(schedule={"cron": cron}).next_run().timestamp()
    except ValidationError:
        return None


@pytest.mark.parametrize("day", DAYS)
def test_both_refuse_a_schedule_or_agree_on_its_next_run(day):
    crons = [f"0 6 {day} * {weekday}" for weekday in WEEKDAYS]
    assert {cron: musims_next_run(cron) for cron in crons} == {cron: prefects_next_run(cron) for cron in crons}

"""Ingest: new files and downloads into the store, and the checked monthly values out of it."""

from collections.abc import Mapping
from datetime import date

import pandas as pd

from musim.columns.base import SERIES_KEY
from musim.quality.decisions import unapplied
from musim.readers.register import Register
from musim.translations.text import Text
from storage import queries, tables
from storage.arrivals import INBOX, Arrivals
from tasks.context.prefect_task import retried_stage, stage
from tasks.context.run import Run
from tasks.context.stage_results import Ingested
from tasks.fetch.sources import Fetched
from tasks.ingest import findings
from tasks.ingest.idle_guidance import idle_guidance
from tasks.ingest.inbox import Listing, list_inbox
from tasks.ingest.intake import Intake
from tasks.ingest.months import Months
from tasks.ingest.own_files import note_bulletin_files, take_decisions, take_register
from tasks.ingest.precedence import among, with_ids
from tasks.ingest.refusals import Refusals
from tasks.ingest.set_aside import is_future, overdue_warning
from tasks.ingest.staging import Staging
from tasks.ingest.versions import compare_versions


@retried_stage
def scan_inbox(run: Run) -> Listing:
    """List the inbox's files. Retried, because an inbox is often a folder on the office's network."""
    return list_inbox(run.project.inbox)


@stage
def ingest(run: Run, fetched: Mapping[str, Fetched], listing: Listing) -> Ingested:
    """Stage the downloads and the inbox's new files, and check the monthly values."""
    return take_in(run, fetched, listing)


def take_in(run: Run, fetched: Mapping[str, Fetched], listing: Listing) -> Ingested:
    """Do the work of `ingest` without Prefect.

    Downloads arrive before the inbox's files, so that among a run's news the office's own word wins. Guidance is
    read last, since that needs the stations and the months.
    """
    store, refusals, arrivals = run.store, Refusals(), Arrivals(run.store)
    before = queries.register(store)
    register = take_register(run, listing, refusals)
    intake = Intake(run, arrivals, register, refusals)
    files = [*run.settings.indices, *(INBOX + name for name in listing.files)]
    intake.recognise(files, absent=set(arrivals.paths) - {*files, *(INBOX + name for name in listing.growing)})
    stations_before = list(intake.staging.months["station"].unique())
    intake.read_again("observations", "indices")
    _take_downloads(run, intake, fetched)
    intake.take_files("observations", "indices")
    _update_months(run, arrivals, register, intake.staging, renamed=register.meanings != before.meanings)
    arrivals.save(store)
    intake.read_again("guidance")
    intake.take_files("guidance")
    intake.staging.flush()
    arrivals.save(store)
    intake.report()
    take_decisions(run, refusals)
    note_bulletin_files(run)

    months = intake.staging.months
    checked = queries.reviewed(store, run.settings, months)
    run.summary.notes += [Text("ingest.still_copying", file=INBOX + name) for name in listing.growing]
    run.summary.warnings += unapplied(months, queries.decisions(store), run.variables)
    run.summary.warnings += idle_guidance(queries.guidance(store), months)
    run.summary.problems += [Text("ingest.refused", reason=reason) for reason in refusals.reasons.values()]
    _report_overdue(run, arrivals, register, intake, months)
    found = (
        *findings.changed_history(store, arrivals, register, months),
        *findings.new_stations(store, arrivals, register, months, stations_before),
        *findings.suspect_arrivals(run, arrivals, checked),
    )
    failed = {source: result.failure for source, result in fetched.items() if result.failure}
    return Ingested(checked, refusals.reasons, failed, found)


def _take_downloads(run: Run, intake: Intake, fetched: Mapping[str, Fetched]) -> None:
    for source, result in fetched.items():
        for download in result.downloads:
            intake.take_download(source, download)
        known = pd.DataFrame(result.known.items(), columns=["key", "stamp"])
        run.store.update(tables.FETCHED, known.assign(source=source))


def _update_months(run: Run, arrivals: Arrivals, register: Register, staging: Staging, *, renamed: bool) -> None:
    """Stage the months, and report what has changed other than by being added. `renamed`: the register's names did."""
    incoming = with_ids(staging.take_incoming(), register)
    incoming, anew = compare_versions(run, arrivals, register, incoming, staging.months)
    stations, latest = (
        staging.months["station"].unique(),
        staging.months["period"].where(staging.months["value"].notna()).max(),
    )
    everything = renamed or staging.read_again or arrivals.adopts_older or run.has_new_settings("months", "variables")
    anew = None if everything else anew
    if anew is None or anew or len(incoming):
        staging.forget_months()
    differences, conflicts = Months(run, arrivals, register).update(incoming, anew)
    findings.note_changes(run.store, arrivals, register, differences, staging.fresh | staging.read_again, latest)
    conflicts = conflicts[conflicts[["kept_arrival", "other_arrival"]].max(axis=1).isin(staging.fresh)]
    run.store.add(tables.CONFLICTS, conflicts)
    run.summary.warnings += [
        _conflict(arrivals, rows) for _, rows in conflicts.groupby(["kept_arrival", "other_arrival"])
    ]
    for number in sorted(staging.read_again):
        if count := int((differences[["arrival", "old_arrival"]] == number).any(axis=1).sum()):
            run.summary.warnings.append(Text("ingest.read_again", file=arrivals[number].path, count=count))
    for station in stations if renamed or arrivals.adopts_older else ():
        if (now := register.id_of(station)) not in ("", station):
            run.summary.notes.append(Text("ingest.joined", name=station, station=now))
    if renamed and len(lost := differences[differences["value"].isna() & differences["station"].isin(register.ids)]):
        run.summary.warnings.append(Text("ingest.unjoined", count=len(lost), station=lost["station"].iloc[0]))


def _conflict(arrivals: Arrivals, rows: pd.DataFrame) -> Text:
    first = rows.iloc[0]
    file, rival = (arrivals[first[name]].path for name in ("kept_arrival", "other_arrival"))
    rival = Text("ingest.another_version") if rival == file else rival
    where = " ".join(first[[*SERIES_KEY, "period"]])
    values = {"kept": first["kept"], "other": first["other"]}
    return Text("ingest.conflict", file=file, rival=rival, count=len(rows), where=where, **values)


def _report_overdue(run: Run, arrivals: Arrivals, register: Register, intake: Intake, months: pd.DataFrame) -> None:
    """Warn of the inbox's values that came too early, once their time has come and nothing else has given them."""
    aside = register.applied(arrivals.standing_rows(run.store.read(tables.SET_ASIDE)))
    aside = aside[aside["arrival"].isin([each.arrival for each in intake.present.values()])]
    aside = aside[~is_future(aside, run.today)]
    if len(aside):
        given = months[months["period"].isin(aside["period"].unique()) & months["value"].notna()]
        aside = aside[~among(aside, given, [*SERIES_KEY, "period"])]
    for number, rows in aside.groupby("arrival"):
        arrival = arrivals[int(str(number))]
        came = date.fromisoformat(arrival.day)
        if (early := is_future(rows, came)).any():
            run.summary.warnings.append(overdue_warning(arrival.path, rows[early], came))

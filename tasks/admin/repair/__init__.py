"""Repairing a damaged store that has no backup."""

from collections.abc import Iterator
from pathlib import Path

from musim.disk import checksum_of, write_whole
from musim.translations.text import Text
from storage import queries, tables
from storage.catalog import Part
from storage.integrity import inspect
from storage.salvage import WHOLE_RUN, mend_catalog, set_aside
from storage.writer import Writer, locked
from tasks.admin.repair.observations import ABOUT_ARRIVALS, rebuild_observations
from tasks.admin.repair.report import Report
from tasks.admin.repair.results import RESULTS, repair_results
from tasks.context.project import Project
from tasks.context.run import holding

_TABLES = {stored.name: stored for stored in tables.ALL}
# Tables that the next run writes again by itself, from the project's files, the sources or the feeds.
_WRITTEN_AGAIN = (
    *(tables.DECISIONS, tables.STATION_LIST, tables.FIRST_STATIONS),
    *(tables.FETCHED, tables.PUBLISHED, tables.DRIFT),
)


def repair(project: Project) -> Report:
    """Give up the damaged files, rebuild what follows from the others, and say what is lost.

    All of that is one commit, so a repair that is killed can simply be run again.
    """
    report = Report()
    with locked(project.store):
        report.rebuilt += mend_catalog(project.store)
    with holding(project) as run:
        damaged = _restore_kept_files(project, run.store, inspect(project.store).damaged_parts, report)
        report.was_whole = not (damaged or report.rebuilt)
        if not damaged:
            return report
        missed = list(_give_up(run.store, damaged, report))
        rebuild_observations(run, missed, report)
        repair_results(run.store, missed, report)
        report.lost += _other_losses(missed)
        run.commit("repair", queries.published_origin(run.store))
        report.set_aside += [str(path) for part in damaged if (path := set_aside(project.store, part.run, part.file))]
    return report


def _restore_kept_files(project: Project, store: Writer, damaged: list[Part], report: Report) -> list[Part]:
    """Write back each kept input file that the project still has as it came. Returns the parts that stay damaged."""
    if all(part.table for part in damaged):
        return damaged
    own = [
        *project.inbox.rglob("*"),
        *project.root.glob("*.csv"),
        *map(project.root.joinpath, project.settings.indices),
    ]
    originals: dict[str, Path] = {checksum_of(path): path for path in own if path.is_file()}
    restorable = [part for part in damaged if not part.table and part.sha256 in originals]
    for part in restorable:
        set_aside(store.root, part.run, part.file)
        write_whole(store.path_of(part), originals[part.sha256].read_bytes())
        report.rebuilt.append(Text("repair.kept_file", file=originals[part.sha256].name))
    return [part for part in damaged if part not in restorable]


def _give_up(store: Writer, damaged: list[Part], report: Report) -> Iterator[Part]:
    """Give up the parts, and yield those that are missed: the others' rows are also in another file."""
    for part in reversed(damaged):
        is_read = part.table not in _TABLES or part in store.parts(_TABLES[part.table])
        store.give_up(part)
        if is_read and not part.is_compacted:
            yield part
        else:
            report.rebuilt.append(Text("repair.not_needed", file=part.file, run=part.run))


def _other_losses(missed: list[Part]) -> Iterator[Text]:
    """What is gone of the tables that nothing else repairs."""
    handled = {stored.name for stored in (*ABOUT_ARRIVALS, *RESULTS, *_WRITTEN_AGAIN)}
    known = {
        WHOLE_RUN: Text("repair.whole_run"),
        tables.ALERTS.name: Text("repair.alerts"),
        tables.OUTBOX.name: Text("repair.outbox"),
        tables.RUNS.name: Text("repair.runs"),
        tables.RETRACTED.name: Text("repair.retracted"),
        tables.CHANGES.name: Text("repair.changes"),
        tables.CONFLICTS.name: Text("repair.conflicts"),
        tables.STATIONS.name: Text("repair.stations"),
    }
    for part in missed:
        if part.table and part.table not in handled:
            what = known.get(part.table) or Text("repair.rows", table=part.table)
            yield Text("repair.of_run", run=part.run, what=what)

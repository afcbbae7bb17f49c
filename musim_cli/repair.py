"""`musim repair`"""

from musim.translations.text import Text
from musim_cli.common.console import show
from musim_cli.common.project import HERE, ProjectOption
from tasks.context.summary import section


def command(project: ProjectOption = HERE) -> None:
    """Rebuild a damaged store that has no backup, and say what is lost."""
    from tasks.admin.repair import repair
    from tasks.context.project import Project

    report = repair(Project.at(project))
    sections = {
        Text("repair.title_rebuilt"): report.rebuilt,
        Text("repair.title_lost"): report.lost,
        Text("repair.title_set_aside"): report.set_aside,
    }
    show(Text("repair.nothing_to_do") if report.was_whole else Text("repair.done"))
    if not report.was_whole and not report.lost:
        show(Text("repair.nothing_lost"))
    for title, items in sections.items():
        for line in section(title, items, "", shown=len(items)):
            show(line)

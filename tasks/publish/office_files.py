"""The office's own files that `[bulletin]` names: its boundaries and its Word template."""

from musim.errors import MusimError, SettingError, system_reason
from tasks.context.project import Project


def read_office_files(project: Project) -> tuple[dict[str, bytes], list[MusimError]]:
    """Each file's content by its setting, and a fault for each that cannot be read, which stops nothing else."""
    settings = project.settings.bulletin
    files: dict[str, bytes] = {}
    faults: list[MusimError] = []
    for setting, name in (("boundaries", settings.boundaries), ("template", settings.template)):
        try:
            if name:
                files[setting] = (project.root / name).read_bytes()
        except OSError as error:
            faults.append(SettingError.of(str(name), "feeds.office_file", setting=setting, reason=system_reason(error)))
    return files, faults

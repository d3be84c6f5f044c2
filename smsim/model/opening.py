"""What a path leads to: a model file, a project or a PopulationSim set-up, zipped or not."""

from pathlib import Path

from smsim.io.read.source import File
from smsim.model.populationsim.build import Setup, problem_from
from smsim.model.populationsim.files import SetupFiles, is_setup, is_setup_folder
from smsim.model.project import MANIFEST, Project, is_project, project_at


def setup_at(path: Path) -> Path | File | None:
    """A set-up's folder or its ZIP, or None if the path leads to something else."""
    if path.is_dir():
        return path if is_setup_folder(path) and not (path / MANIFEST).is_file() else None
    file = File.at(path)
    return file if is_setup(file) and not is_project(file) else None


def project_or_setup(path: Path) -> Project | File:
    """For the dashboard, which holds all its files in memory: a project, or a set-up as a ZIP."""
    source = setup_at(path)
    if source is None:
        return project_at(path)
    if isinstance(source, File):
        return File(source.name, source.data)
    files = SetupFiles(source)
    problem_from(Setup(files))  # which finds the files that the set-up uses
    return files.zipped()

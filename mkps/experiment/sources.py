"""The user's own files as an experiment's instances: one instance a file, named after it."""

from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path, PurePath

from mkps.errors import InputError
from mkps.experiment.record import one_line
from mkps.io.read.load import load
from mkps.io.read.sources import SUFFIXES, Upload
from mkps.model.instance import Instance

_MOST_ERRORS = 10


def read_paths(paths: Sequence[Path], notify: Callable[[str], object]) -> dict[str, Instance]:
    """The instances in these files, and in the files directly in these folders, by name. Each is read once."""
    files: dict[Path, Path] = {}
    for path in paths:
        found = [path]
        if path.is_dir():
            found = [file for file in sorted(path.glob("[!.]*")) if file.suffix[1:].lower() in SUFFIXES]
            if not found:
                raise InputError(f"The folder {path} holds no {', '.join(SUFFIXES)} file.")
        files |= {file.absolute(): file for file in found}
    return read_instances(list(files.values()), notify)


def read_instances(sources: Sequence[Path | Upload], notify: Callable[[str], object]) -> dict[str, Instance]:
    """The instance in each source, by name. Raises one ``InputError`` for all that cannot be read."""
    paths = [source if isinstance(source, Path) else PurePath(source.name) for source in sources]
    instances, errors = {}, []
    for name, source in zip(_names(paths), sources, strict=True):
        try:
            reading = load([source])
        except InputError as error:
            errors.append(str(error))
            continue
        instances[name] = reading.instance
        for finding in (*reading.skipped, *reading.notices, *reading.instance.warnings):
            notify(str(finding))
    if errors:
        opening = f"Nothing was run, because {len(errors):,} of {len(sources):,} files cannot be read."
        raise InputError("\n".join([opening, *errors[:_MOST_ERRORS]]))
    return instances


def _names(paths: Sequence[PurePath]) -> list[str]:
    """Each file's name without its suffix, or its whole path where that would not tell two apart."""
    stems = Counter(path.stem for path in paths)
    names = [one_line(path.stem if stems[path.stem] == 1 else path.as_posix()) for path in paths]
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{count} files are called {name}: give each its own name.")
    return names

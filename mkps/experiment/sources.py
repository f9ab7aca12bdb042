"""The user's own files as an experiment's instances, which are named after them."""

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
    """The instance in each source, by name. Those that are none alone may be one order book together.

    Raises one ``InputError`` for all that cannot be read.
    """
    paths = [source if isinstance(source, Path) else PurePath(source.name) for source in sources]
    named = dict(zip(_names(paths), sources, strict=True))
    readings, errors = {}, {}
    for name, source in named.items():
        try:
            readings[name] = load([source])
        except InputError as error:
            errors[name] = str(error)
    complaints = list(errors.values())[:_MOST_ERRORS]
    if len(errors) > 1:
        try:
            book = load([named[name] for name in errors])
        except InputError as error:
            if str(error) not in complaints:
                complaints.append(f"Nor are they one order book together: {error}")
        else:
            if book.instance.book and len({column.file for column in book.columns}) == len(errors):
                notify(
                    f"{', '.join(named[name].name for name in errors)} were read together, as one order book."
                )
                readings[" + ".join(errors)], errors = book, {}
    if errors:
        opening = f"Nothing was run, because {len(errors):,} of {len(sources):,} files cannot be read."
        raise InputError("\n".join([opening, *complaints]))
    for reading in readings.values():
        for finding in (*reading.skipped, *reading.notices, *reading.instance.warnings):
            notify(finding)
    return {name: reading.instance for name, reading in readings.items()}


def _names(paths: Sequence[PurePath]) -> list[str]:
    """Each file's name without its suffix, or its whole path where that would not tell two apart."""
    stems = Counter(path.stem for path in paths)
    names = [one_line(path.stem if stems[path.stem] == 1 else path.as_posix()) for path in paths]
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{count} files are called {name}: give each its own name.")
    return names

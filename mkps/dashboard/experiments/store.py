"""A workspace's experiments on disk: a folder each, with runs.csv and all it takes to go on later."""

import dataclasses
import json
import shutil
import time
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mkps.errors import InputError
from mkps.experiment.design import Design, Grid
from mkps.experiment.folder import RUNS_FILE, open_folder
from mkps.experiment.record import read_records, to_csv
from mkps.io.instance_json import instance_from_json, instance_to_json
from mkps.io.write.files import write_whole
from mkps.wording.findings import Finding, Remedy

MOST_EXPERIMENTS = 30
_FORMAT = {"format": "mkps-experiment", "version": 1}
_ABOUT_FILE = "experiment.json"


@dataclass(frozen=True)
class StoredExperiment:
    """An experiment's folder. ``planned`` counts the runs of its design, or is 0 for an uploaded runs.csv."""

    folder: Path
    title: str
    planned: int

    def design(self) -> Design:
        try:
            fields = _about(self.folder)["design"]
            if isinstance(fields["instances"], dict):
                return Design(**fields | {"instances": Grid(**fields["instances"])})
            instances = {
                name: instance_from_json((self.folder / _instance_name(position)).read_text("utf-8"))
                for position, name in enumerate(fields["instances"])
            }
            return Design(**fields | {"instances": instances})
        except (OSError, KeyError, TypeError, ValueError):
            raise InputError("This experiment's saved settings are damaged, so it cannot go on.") from None

    def delete(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)


class ExperimentStore:
    """The experiments of one workspace."""

    def __init__(self, workspace_folder: Path) -> None:
        self.folder = workspace_folder / "experiments"

    def experiments(self) -> list[StoredExperiment]:
        """The experiments, newest first. A folder counts once it has its description, which is written last."""
        found = []
        for file in sorted(self.folder.glob(f"*/{_ABOUT_FILE}"), reverse=True):
            try:
                about = _about(file.parent)
                found.append(StoredExperiment(file.parent, about["title"], about["planned"]))
            except (OSError, KeyError, ValueError):
                found.append(
                    StoredExperiment(file.parent, "An experiment whose description cannot be read", 0)
                )
        return found

    def add(self, title: str, design: Design) -> StoredExperiment:
        files: dict[str, bytes | str] = {}
        if isinstance(design.instances, Grid):
            instances: object = dataclasses.asdict(design.instances)
        else:
            instances = list(design.instances)
            files = {
                _instance_name(i): instance_to_json(own) for i, own in enumerate(design.instances.values())
            }
        return self._create(title, design.size, vars(design) | {"instances": instances}, files)

    def add_runs(self, name: str, data: bytes) -> StoredExperiment:
        """Keep a runs.csv from the command line or from another workspace."""
        if not (records := read_records(data, name)):
            raise InputError(f"{name} holds no run yet.")
        return self._create(f"{name}, {len(records):,} runs", 0, None, {RUNS_FILE: to_csv(records)})

    def _create(
        self, title: str, planned: int, design: object, files: Mapping[str, bytes | str]
    ) -> StoredExperiment:
        existing = self.experiments()
        if len(existing) >= MOST_EXPERIMENTS:
            message = f"A workspace holds {MOST_EXPERIMENTS} experiments."
            raise InputError(Finding(message, "limit", remedy=Remedy("Delete one first.")))
        folder = self.folder / f"{time.time_ns():020}"
        title = f"{title} · {time.strftime('%d %b %H:%M:%S')}"
        about = _FORMAT | {"title": title, "planned": planned, "design": design}
        try:
            with open_folder(folder):
                for name, data in {**files, _ABOUT_FILE: json.dumps(about, indent=1)}.items():
                    write_whole(folder / name, data)
        except InputError:  # its message would show the server's folders
            shutil.rmtree(folder, ignore_errors=True)
            raise InputError(
                "This server cannot write to its data folder, where experiments are kept."
            ) from None
        return StoredExperiment(folder, title, planned)


def _about(folder: Path) -> dict[str, Any]:
    about = json.loads((folder / _ABOUT_FILE).read_text("utf-8"))
    if not isinstance(about, dict) or not about.items() >= _FORMAT.items():
        raise ValueError("another format")
    return about


def _instance_name(position: int) -> str:
    return f"instance-{position + 1}.json"

"""A run's folder: summary.json and results.h5."""

import json
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from .specimen import Specimen
from .specs import FigureSpec
from .storage import Arrays, Group, Members, Mesh, number, open_file, text


class Result(NamedTuple):
    value: float
    unit: str
    meaning: str


def read_result(group: Group) -> Result:
    return Result(number(group, "value"), text(group, "unit"), text(group, "meaning"))


class Stage:
    """What a stage or an analysis recorded. A map has the arrays x, y and values[y, x]."""

    def __init__(self, group: Group) -> None:
        self._group = group
        self.kind = text(group, "kind")
        self.results = Members(group["results"], lambda result: number(result, "value"))
        #: The same results with their units and meanings.
        self.described = Members(group["results"], read_result)
        self.tables = Members(group["tables"], Arrays)
        self.maps = Members(group["maps"], Arrays)
        self.meshes = Members(group["meshes"], Mesh)
        self.figures = Members(group["figures"], FigureSpec)
        self.notes = [text(note, "text") for note in group["notes"].values()]

    @property
    def specimen(self) -> Specimen | None:
        return Specimen(self._group) if "specimen" in self._group else None


class Run(Mapping[str, Stage]):
    """The stages of a run by name, in their order."""

    def __init__(self, folder: Path, summary: dict[str, Any], stages: Mapping[str, Stage]) -> None:
        self.folder = folder
        self.summary = summary
        self._stages = stages

    def __getitem__(self, name: str) -> Stage:
        return self._stages[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._stages)

    def __len__(self) -> int:
        return len(self._stages)

    def __repr__(self) -> str:
        return f"<run in {self.folder}: {', '.join(self)}>"

    def specimen(self, stage: str | None = None) -> Specimen:
        """The specimen after a stage; by default the last one."""
        for name in reversed(list(self)) if stage is None else [stage]:
            if (specimen := self[name].specimen) is not None:
                return specimen
        raise KeyError(f"{self.folder} holds no grains" + (f" after {stage!r}" if stage else ""))

    def member(self, name: str) -> "Run":
        """One run of a sweep, by its name in summary["members"]."""
        folders = {entry["name"]: entry["folder"] for entry in self.summary.get("members", [])}
        return open_run(self.folder / folders[name])


def read_summary(path: Path) -> dict[str, Any]:
    try:
        summary = json.loads(path.read_bytes())
    except (OSError, ValueError) as error:
        raise ValueError(f"{path}: cannot be read ({error})") from None
    if not isinstance(summary, dict):
        raise ValueError(f"{path}: not the summary of a run")
    return summary


def open_run(path: str | os.PathLike[str]) -> Run:
    """Opens a run's folder, or a results.h5. Raises ValueError with the cause if it cannot."""
    path = Path(path)
    folder, results = (path.parent, path) if path.is_file() else (path, path / "results.h5")
    summary_file = folder / "summary.json"
    if not results.is_file() and not summary_file.is_file():
        raise ValueError(f"{path}: no results.h5 or summary.json here, so it is not a run's folder")
    stages: Mapping[str, Stage] = {}
    if results.is_file():
        file = open_file(results)
        if "stages" not in file:
            raise ValueError(f"{results}: it holds a {text(file, 'content')}, not results")
        stages = Members(file["stages"], Stage)
    return Run(folder, read_summary(summary_file) if summary_file.is_file() else {}, stages)

"""Writes report.html, which needs no other file, and the figures beside it."""

import base64
import functools
import io
import json
import os
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import quote

import jinja2
from PIL import Image

from .figures import draw_figure, style
from .forking import side_by_side
from .run import Result, Run, Stage
from .units import show_duration, show_number, show_quantity

#: A picture of many grains that is larger than this as PNG goes into the page as JPEG.
LARGEST_EMBEDDED_PNG = 500_000
PIXELS_AN_INCH_ON_SCREEN = 105


def write_whole(path: Path, content: bytes) -> None:
    path.parent.mkdir(exist_ok=True)
    temporary = path.with_name(f".{path.name}.part")
    try:
        temporary.write_bytes(content)
        os.replace(temporary, path)
    finally:
        temporary.unlink(missing_ok=True)


def encoded(image: Any, **options: Any) -> bytes:
    stream = io.BytesIO()
    image.save(stream, **options)
    return stream.getvalue()


@dataclass
class ShownFigure:
    title: str
    caption: str = ""
    file: str = ""
    source: str = ""
    width: int = 0
    problem: str = ""


@dataclass
class Section:
    name: str
    kind: str = ""
    member: str = ""
    notes: list[str] = field(default_factory=list)
    results: dict[str, Result] = field(default_factory=dict)
    figures: list[ShownFigure] = field(default_factory=list)


@dataclass
class Artist:
    """Takes orders for figures as the sections are made, and then draws them all."""

    folder: Path
    dpi: int
    formats: Sequence[str]
    problems: list[str] = field(default_factory=list)
    orders: list[tuple[Section, Stage, str]] = field(default_factory=list)

    def section(self, name: str, stage: Stage, member: str = "") -> Section:
        section = Section(name, stage.kind, member, stage.notes, dict(stage.described))
        self.orders += [(section, stage, figure) for figure in stage.figures]
        return section

    def draw(self, processes: int) -> None:
        with style():
            drawn = side_by_side(lambda index: self._figure(*self.orders[index]), len(self.orders),
                                 processes)
        for (section, _, _), (shown, files) in zip(self.orders, drawn):
            section.figures.append(shown)
            if shown.problem:
                self.problems.append(f"{shown.file} {shown.problem}")
            for file, content in files.items():
                write_whole(self.folder / file, content)

    def _figure(self, section: Section, stage: Stage,
                name: str) -> tuple[ShownFigure, dict[str, bytes]]:
        stem = "figures/" + ".".join(quote(part, safe="")
                                     for part in (section.member, section.name, name) if part)
        spec = stage.figures[name]
        shown = ShownFigure(spec.title or name, spec.caption, stem + ".png")
        try:
            # An empty curve or a missing glyph warns, but still gives a true figure.
            with warnings.catch_warnings(action="ignore"):
                figure = draw_figure(spec, stage, self.dpi)
                pixels, size = figure.canvas.print_to_buffer()
                files = {extension: encoded_figure(figure, extension) for extension in self.formats}
        except Exception as error:  # One faulty figure must not cost the rest of the report.
            shown.problem = f"could not be drawn: {error}"
            return shown, {}
        image = Image.frombuffer("RGBA", size, pixels).convert("RGB")
        files["png"] = encoded(image, format="png", compress_level=3, dpi=(self.dpi, self.dpi))
        kind = "png" if len(files["png"]) <= LARGEST_EMBEDDED_PNG else "jpeg"
        content = files.get(kind) or encoded(image, format=kind, quality=85, subsampling=0)
        shown.source = f"data:image/{kind};base64,{base64.b64encode(content).decode()}"
        shown.width = round(figure.get_figwidth() * PIXELS_AN_INCH_ON_SCREEN)
        return shown, {f"{stem}.{extension}": content for extension, content in files.items()}


def encoded_figure(figure: Any, extension: str) -> bytes:
    stream = io.BytesIO()
    figure.savefig(stream, format=extension, dpi=max(figure.dpi, 300))
    return stream.getvalue()


def own_sections(run: Run, artist: Artist) -> list[Section]:
    sections = [artist.section(name, stage) for name, stage in run.items()]
    for name, results in run.summary.get("results", {}).items():
        if name not in run and results:
            sections.append(Section(name, results={key: Result(value, "", "")
                                                   for key, value in results.items()}))
    return sections


def example_sections(run: Run, artist: Artist) -> list[Section]:
    """The stages of a sweep's first finished member, or else of its first failed one."""
    members = run.summary.get("members", [])
    for entry in (one for status in ("done", "failed") for one in members
                  if one["status"] == status):
        try:
            member = run.member(entry["name"])
        except ValueError:
            continue
        return [artist.section(name, stage, entry["name"]) for name, stage in member.items()]
    return []


def member_columns(members: list[dict[str, Any]], example: list[Section]) -> dict[str, Any]:
    """For each stage, the units of the results that differ between members."""
    units = {(section.name, key): result.unit
             for section in example for key, result in section.results.items()}
    seen: dict[tuple[str, str], set[float | None]] = {}
    for member in members:
        for stage, results in member["results"].items():
            for key, value in results.items():
                seen.setdefault((stage, key), set()).add(value)
    columns: dict[str, dict[str, str]] = {}
    for (stage, key), values in seen.items():
        if len(values) > 1:
            columns.setdefault(stage, {})[key] = units.get((stage, key), "")
    return columns


def shared_warnings(members: list[dict[str, Any]]) -> list[str]:
    """Those that every member has."""
    first = members[0]["warnings"] if members else []
    return [text for text in first if all(text in member["warnings"] for member in members)]


def show_setting(value: Any, unit: str = "") -> str:
    if isinstance(value, list):
        return "[" + ", ".join(show_setting(item, unit) for item in value) + "]"
    if isinstance(value, (int, float)) and not isinstance(value, bool):
        return show_quantity(value, unit) if unit else show_number(value, 6)
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


@functools.cache
def page_template() -> jinja2.Template:
    environment = jinja2.Environment(loader=jinja2.FileSystemLoader(Path(__file__).parent),
                                     autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters.update(quantity=show_quantity, duration=show_duration, setting=show_setting)
    return environment.get_template("report.html")


def prepare() -> None:
    """Loads what every report needs, for a process that waits for its run to end."""
    page_template()
    Image.preinit()


def write_report(run: Run, dpi: int = 150, formats: Sequence[str] = (),
                 processes: int = 1) -> list[str]:
    """Returns a line for each figure that could not be drawn."""
    artist = Artist(run.folder, dpi, formats)
    sections = own_sections(run, artist)
    example = example_sections(run, artist)
    artist.draw(processes)
    members = run.summary.get("members", [])
    case_file = run.folder / "case.resolved.toml"
    page = page_template().render(
        title=run.summary.get("title") or run.folder.resolve().name,
        run=run.summary.get("run", {}), expectations=run.summary.get("expectations", []),
        sections=sections, example=example, members=members,
        member_columns=member_columns(members, example), shared_warnings=shared_warnings(members),
        swept=list(dict.fromkeys(key for member in members for key in member["values"])),
        case=case_file.read_text("utf-8", "replace") if case_file.is_file() else "")
    write_whole(run.folder / "report.html", page.encode(errors="replace"))
    return artist.problems

"""From a path to a draft: a project, a folder that holds one, a bare sheet or a VISUAL16 file."""

import re
from collections.abc import Sequence
from pathlib import Path

from tocsin.panels.visual.parameters import MODE, MODES
from tocsin_host.config import DEFAULT_BOARD, DEFAULT_PANEL, draft_config
from tocsin_host.errors import one_of
from tocsin_host.project import document
from tocsin_host.project.characters import Charset, plain
from tocsin_host.project.decoding import decode, outline, read_file
from tocsin_host.project.document import Node, whole_number
from tocsin_host.project.draft import Draft, Message, Text
from tocsin_host.project.hardware import Overrides, read_config
from tocsin_host.project.headings import Headings
from tocsin_host.project.instruments import Instruments, refuse_polling
from tocsin_host.project.panels import contents_of
from tocsin_host.project.programme import PANEL, programme_reader
from tocsin_host.project.report import Report, quoted
from tocsin_host.project.sheet import has_headings, read_sheet
from tocsin_host.project.workbook import is_workbook

VERSION = 2
READABLE_VERSIONS = (1, 2)  # the second only adds keys, and the first may use them too
DEFAULT_NAME = "tocsin.toml"

_PROJECT_KEY = re.compile(r"(?im)^[ \t]*(version|panel)[ \t]*=")


def read(path: Path, overrides: Overrides, only: Sequence[str] = ()) -> Draft:
    """Never raises for a user's mistake: see the draft's report.

    `only` limits the file to some of "project", "sheet" and "programming file".
    """
    report = Report()
    found = _project_in(path, report) if path.is_dir() else path
    draft = Draft(found or path, report)
    draft.encoding, draft.worksheet = overrides.get("encoding"), overrides.get("worksheet")
    data = read_file(found, report) if found else None
    if data is None:
        return draft
    if not outline(data).strip():
        report.problem(
            str(draft.path), "the file is empty. `tocsin init` writes one to start from."
        )
        return draft
    kind = _kind(draft.path, data)
    if only and kind not in only:
        advice = {
            "project": "It is a project already.",
            "sheet": "Make a project of a sheet with `tocsin init --sheet FILE`.",
            "programming file": "Make a project of it with `tocsin import`.",
        }
        report.problem(str(path), f"this is no {one_of(only)}. {advice[kind]}")
    elif kind == "project":
        _read_project(data, draft, overrides)
    elif kind == "sheet":
        headings = Headings(has_points=bool(blank(path, overrides).form.points))
        _read_bare(read_sheet(data, str(path), draft, headings), {}, draft, overrides)
    else:
        _read_programming(data, draft, overrides)
    return draft


def blank(path: Path, overrides: Overrides) -> Draft:
    """A draft that has only what the command line says."""
    draft = Draft(path, Report())
    _configure(Node({}, str(path), draft.report), draft, overrides)
    return draft


def _project_in(folder: Path, report: Report) -> Path | None:
    if (folder / DEFAULT_NAME).is_file():
        return folder / DEFAULT_NAME
    projects = [
        path
        for path in sorted(folder.glob("*.[tT][oO][mM][lL]"))
        if re.search(r"(?im)^[ \t]*panel[ \t]*=", outline(read_file(path, Report()) or b""))
    ]
    if len(projects) == 1:
        return projects[0]
    if projects:
        names = one_of(path.name for path in projects)
        report.problem(str(folder), f"the folder holds several projects. Name {names}.")
    else:
        report.problem(str(folder), "the folder holds no project. `tocsin init` writes one.")
    return None


def _kind(path: Path, data: bytes) -> str:
    if is_workbook(data):
        return "sheet"
    text = outline(data)
    if path.suffix.lower() == ".toml":
        return "project"
    if has_headings(text):
        return "sheet"
    if programme_reader().has_commands(text):
        return "programming file"
    return "project" if _PROJECT_KEY.search(text) else "sheet"


def _read_project(data: bytes, draft: Draft, overrides: Overrides) -> None:
    name, report = str(draft.path), draft.report
    text = decode(data, name, report, draft.encoding, document.without_comments)
    root = document.parse(text, name, report)
    if not (version := root.get("version")):
        root.problem(f"the version is missing. Put version = {VERSION} on the first line.")
    elif whole_number(version.value) not in READABLE_VERSIONS:
        known = one_of(READABLE_VERSIONS)
        advice = f"This Tocsin reads version {known}: update it, or correct the number."
        version.problem(f"unknown version {quoted(version.value)}. {advice}")
        return
    if _configure(root, draft, overrides):
        contents = contents_of(draft.config["panel"])
        instruments = Instruments(root, draft, overrides.get("settings") or {})
        instruments.read_alarms()
        for section in contents.SECTIONS if contents else ():
            section(root, draft)
        instruments.read_values()
        root.refuse_unknown()
        settings = root.value.get("settings")
        named = settings.value if settings and isinstance(settings.value, dict) else {}
        _note_gaps(draft, "mode" in {*named, *(overrides.get("settings") or {})})


def _note_gaps(draft: Draft, names_mode: bool) -> None:
    if note_gaps := getattr(contents_of(draft.config["panel"]), "note_gaps", None):
        note_gaps(draft, names_mode)


def _configure(root: Node, draft: Draft, overrides: Overrides) -> bool:
    draft.config = read_config(root, draft.path, overrides) or {}
    if draft.config and "instruments" not in root.value:
        refuse_polling(root, draft.config, overrides.get("settings") or {})
    if draft.config and (contents := contents_of(draft.config["panel"])):
        draft.form = contents.form(draft.config)
    return bool(draft.config)


def _read_programming(data: bytes, draft: Draft, overrides: Overrides) -> None:
    settings = dict(overrides.get("settings") or {})
    charset = str(settings.get("charset", "")).strip().lower()
    programme = programme_reader().read_programme(
        data, str(draft.path), draft.report, draft.encoding, charset
    )
    record = programme.parameters
    if record:
        settings.setdefault("mode", MODES[record[MODE]])
    overrides = {**overrides, "panel": overrides.get("panel") or PANEL, "settings": settings}
    _read_bare(programme.messages(), programme.fixed(), draft, overrides)
    if mode := draft.config.get("settings", {}).get("mode"):
        if record:
            record[MODE] = MODES.index(mode)
            draft.parameters = bytes(record)
    elif draft.config:
        draft.report.problem("--panel", "this file suits only visual16 and visual16x2.")


def _read_bare(
    messages: list[Message], fixed: dict[int, Text], draft: Draft, overrides: Overrides
) -> None:
    """Without a project, the charset is whichever lets the texts be valid."""
    texts = [*fixed.values(), *(line for message in messages for line in message.lines)]
    tags = [it.keys.value.get("tag") for it in messages if it.keys]
    texts += [Text(tag.value, tag.place) for tag in tags if tag]
    settings = dict(overrides.get("settings") or {})
    if "charset" not in settings and _needs_latin1(overrides.get("panel") or DEFAULT_PANEL, texts):
        settings["charset"] = "latin1"
        draft.report.note(str(draft.path), 'assumed charset = "latin1", which its characters need.')
    root = Node({}, str(draft.path), draft.report)
    if not _configure(root, draft, {**overrides, "settings": settings}):
        return
    if not draft.form.lines:
        root.problem(f"the panel {draft.config['panel']} holds no messages.")
        return
    draft.fixed = {line: draft.checked(text) for line, text in fixed.items()}
    for message in messages:
        draft.add_message(message)
    contents = contents_of(draft.config["panel"])
    for section in contents.SECTIONS if contents and draft.rows else ():
        section(root, draft)
    _note_gaps(draft, "mode" in settings)


def _needs_latin1(panel: str, texts: list[Text]) -> bool:
    """Whether the panel has that charset, and it leaves fewer problems than the ROM's does."""
    config, _ = draft_config(DEFAULT_BOARD, panel, None, {})
    if not config or "charset" not in config["settings"]:
        return False
    characters = plain("".join(text.value for text in texts))
    return len(Charset("latin1").lacks(characters)) < len(Charset("rom").lacks(characters))

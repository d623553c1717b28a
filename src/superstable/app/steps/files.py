"""Step 1: take files, pasted cells, a saved scheme or the example."""

from dataclasses import replace
from importlib import resources
from pathlib import Path
from typing import Any

from flask import Blueprint, request
from werkzeug.wrappers import Response

from ...errors import InputError
from ...reading.opening import Files
from ...reading.plan import PARTS, Part
from ...reading.plan_file import is_plan_file
from ..bundles import take_upload
from ..pages import change, go, page, require_readable, space, tell, with_inputs
from ..rule_edits import rule_rows
from ..state import Aim, Inputs
from ..wording import FILE_LABELS

routes = Blueprint("files", __name__)

SLOT = f"<any({', '.join(map(repr, FILE_LABELS))}):slot>"
PASTED = {"doctors": "choices", "hospitals": "rankings", "capacities": "seats"}
EXAMPLE = {"doctors": "choices.csv", "capacities": "projects.csv"}
EXAMPLE_KEYWORDS = {"columns": {"priority": "Mark", "minimum": "Min"}, "scores": True}
NEW = {"inputs": Inputs(), "aim": Aim(), "run": None, "published": None, "is_example": False}


@routes.get("/files")
def show() -> str:
    state = space().state
    held = {**state.inputs.files, "rules": state.inputs.rules, "previous": state.published}
    held = {} if state.is_example else held
    names = {slot: Path(file).name for slot, file in held.items() if file}
    return page("files", "files", held=names, labels=FILE_LABELS)


@routes.post("/files/example")
def example() -> Response:
    own = resources.files("superstable.app") / "example"
    files = {p: space().folder.keep(name, (own / name).read_bytes()) for p, name in EXAMPLE.items()}
    inputs = Inputs(files, keywords=EXAMPLE_KEYWORDS)
    space().change("opened the example", **NEW | {"inputs": inputs, "is_example": True})
    return go("reading")


@routes.post("/files/clear")
def clear() -> Response:
    change("cleared the scheme", **NEW)
    return go("files")


@routes.post("/files/scheme")
def scheme() -> Response:
    return _open_scheme(_uploads())


def _open_scheme(uploads: dict[str, bytes]) -> Response:
    take_upload(space(), uploads)
    tell("Opened the saved scheme")
    return go("result" if space().state.run else "reading")


def _uploads() -> dict[str, bytes]:
    return {file.filename: file.read() for file in request.files.getlist("file") if file.filename}


@routes.post(f"/files/{SLOT}")
def add(slot: str) -> Response:
    uploads, cells = _uploads(), request.form.get("cells", "")
    if any(is_plan_file(name) or name.lower().endswith(".zip") for name in uploads):
        return _open_scheme(uploads)
    if not uploads and cells.strip():
        uploads = {f"pasted-{PASTED.get(slot, slot)}.txt": cells.encode()}
    if len(uploads) != 1:
        raise InputError("Give each box one file, or paste some cells into it")
    ((name, content),) = uploads.items()
    file = space().folder.keep(name, content)
    try:
        changes = _with_file(slot, file)
    except InputError:
        (space().folder / file).unlink()
        raise
    change(f"added {Path(file).name}", **changes)
    return go("ties" if slot == "answers" else "files")


def _with_file(slot: str, file: str) -> dict[str, Any]:
    """A file that replaces another is read in the same way, as next year's export would be."""
    inputs = space().state.inputs
    Files().open(Part(slot, str(space().folder / file)))
    if slot == "previous":
        return {"published": file}
    if slot in PARTS and space().state.is_example:  # its answers must not decide the user's files
        return NEW | {"inputs": Inputs({slot: file})}
    if slot in PARTS:
        is_ranker = slot in ("hospitals", "supervisors") and slot not in inputs.files
        inputs = inputs.with_keywords(indifferent=None) if is_ranker else inputs
        return {"inputs": replace(inputs, files={**inputs.files, slot: file})}
    if slot == "rules":
        rule_rows(file)
        return {"inputs": with_inputs(rules=file)}
    require_readable(answered := with_inputs(answers=[*inputs.answers, file]))
    return {"inputs": answered}


@routes.post(f"/files/{SLOT}/remove")
def remove(slot: str) -> Response:
    inputs = space().state.inputs
    if slot == "previous":
        change("took away the published allocation", published=None)
    elif slot in ("rules", "answers"):
        without = with_inputs(rules=None) if slot == "rules" else with_inputs(answers=[])
        change(f"took away the {slot}", inputs=without)
    elif slot in inputs.files:
        files = {part: file for part, file in inputs.files.items() if part != slot}
        edits = {k: v for k, v in inputs.keywords.get("set", {}).items() if k.split(".")[0] != slot}
        rest = replace(inputs, files=files).with_keywords(set=edits or None)
        rest = Inputs(files, rules=inputs.rules) if slot == "doctors" else rest
        change(f"took away {Path(inputs.files[slot]).name}", inputs=rest)
    return go("files")

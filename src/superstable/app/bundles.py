"""A whole scheme coming in or going out: a plan with its files, and its allocation."""

import io
import json
import zipfile
import zlib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ..errors import InputError
from ..output.atomic import require_writable
from ..present.verifying import load_result
from ..reading.options import ABOUT
from ..reading.plan import Plan
from ..reading.plan_file import is_plan_file, load_plan
from ..results.goals import must_be_weak
from ..results.questions import AllocateQuestion
from ..tables.files import read_bytes
from .folder import HISTORY, PLAN, Folder, plain_name
from .guard import MOST_BYTES, TOO_LARGE
from .state import Aim, Inputs, Run, State
from .workspace import Workspace, command, digest_of, scheme_text

ALLOCATION, PREVIOUS, READ_ME = "allocation.json", "previous.json", "README.txt"
MOST_MEMBERS = 200


def opened(given: str | None) -> Workspace:
    """A new scheme, or the scheme of this plan. A plan of the user's own is never written to."""
    if given is None:
        folder = Folder.unused(Path.cwd())
        require_writable(folder.path)
        return Workspace(folder)
    path = Path(given) / PLAN if Path(given).is_dir() else Path(given)
    if not is_plan_file(path):
        raise InputError(f"{given}: app takes a saved plan (.toml). Add other files in the browser")
    is_own = path.name == PLAN and path.with_name(HISTORY).is_file()
    space = Workspace(Folder(path.parent if is_own else path.with_name(f"{path.stem}-app")))
    kind, files = ("own", []) if is_own else ("given", _files_of(load_plan(path)))
    digest = digest_of(read_bytes(path)[0], *(read_bytes(file)[0] for file in files))
    if digest != space.digests.get(kind):  # it was edited since, or has a newer export
        space.digests[kind] = digest
        _adopt(space, path, None, space.state)
    return space


def _files_of(plan: Plan) -> list[str]:
    sources = [part.source for part in plan.parts.values() if not isinstance(part.source, dict)]
    sources += [*plan.options.answers, *filter(None, [plan.options.rules])]
    for source in sources:
        if not isinstance(source, str) or not Path(source).is_file():
            name = Path(source).name if isinstance(source, str) else source
            raise InputError(f"The scheme needs the file {name!r:.80}, which is not with it")
    return list(dict.fromkeys(sources))


def take_upload(space: Workspace, uploads: Mapping[str, bytes]) -> None:
    """Open a zip, or a plan that came with its files. The plan can reach nothing else."""
    with TemporaryDirectory() as staging:
        for name, content in uploads.items():
            if name.lower().endswith(".zip"):
                _unzip(name, content, staging)
            else:
                Path(staging, plain_name(name)).write_bytes(content)
        plans = [p for p in Path(staging).rglob("[!.]*") if is_plan_file(p) and p.is_file()]
        if len(plans) != 1:
            raise InputError(f"A saved scheme has one plan, such as {PLAN}. This has {len(plans)}")
        try:
            _adopt(space, plans[0], staging, State())
        except InputError as error:
            raise InputError(str(error).replace(str(plans[0]), plans[0].name)) from None


def _unzip(name: str, content: bytes, folder: str) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = archive.infolist()
            if len(members) > MOST_MEMBERS:
                raise InputError(f"{name} holds more than {MOST_MEMBERS} files")
            if sum(member.file_size for member in members) > MOST_BYTES:
                raise InputError(f"{name}, once unpacked: {TOO_LARGE}")
            archive.extractall(folder)  # it drops any .. or root from a name, and makes no links
    except (zipfile.BadZipFile, zlib.error, RuntimeError, OSError, EOFError) as error:
        raise InputError(f"{name} cannot be unpacked: {error}") from None


def _adopt(space: Workspace, path: Path, within: str | None, before: State) -> None:
    plan, folder = load_plan(path, within), space.folder
    copies = {file: folder.keep(Path(file).name, read_bytes(file)[0]) for file in _files_of(plan)}
    inputs = Inputs(
        {name: copies[p.source] for name, p in plan.parts.items() if isinstance(p.source, str)},
        folder.keep(PLAN, path.read_bytes()),
        json.loads(json.dumps(_keywords(plan), default=str)),
        copies.get(plan.options.rules),
        [copies[file] for file in plan.options.answers],
    )
    if "doctors" not in inputs.files:
        raise InputError(f"{path}: [doctors] needs a file")
    changes: dict[str, Any] = {"aim": before.aim, "run": before.run, "published": before.published}
    if before.run is None:
        changes |= _allocation_beside(space, path, inputs)
    space.change(f"opened {path.name}", inputs=inputs, is_example=False, **changes)


def _keywords(plan: Plan) -> dict[str, Any]:
    return {key: value for key, value in plan.options.given().items() if not ABOUT[key].is_path}


def _allocation_beside(space: Workspace, path: Path, inputs: Inputs) -> dict[str, Any]:
    """An allocation that still verifies is the result. Any other counts as published."""
    folder = space.folder
    found = [
        file
        for file in (path.with_name(ALLOCATION), *path.parent.glob("previous.*"))
        if file.is_file()
    ]
    if not found:
        return {}
    place = folder.keep(found[0].name, found[0].read_bytes())
    with suppress(InputError):
        result = load_result(space.market(inputs), folder / place)
        if found[0].name == ALLOCATION and isinstance(asked := result.question, AllocateQuestion):
            usual = replace(asked, stability="best")  # under rules, any question is saved as weak
            aim = Aim.of(usual if must_be_weak(result.instance, usual) else asked)
            pairs = json.dumps({"matching": asked.previous}).encode()
            previous = None if asked.previous is None else folder.keep(PREVIOUS, pairs)
            space.results.get(place, lambda: result)
            return {"aim": aim, "run": Run(inputs, aim, previous, place), "published": place}
    return {"published": place}


def _saved_run(space: Workspace) -> Run | None:
    run = space.state.fresh_run
    return run if run and space.result(run).found else None


def _previous(space: Workspace) -> str | None:
    return run.previous if (run := _saved_run(space)) else space.state.published


def previous_name(space: Workspace) -> str | None:
    """In the zip, the allocation that the command is to move the fewest from."""
    return (file := _previous(space)) and Path(PREVIOUS).stem + Path(file).suffix


def zipped(space: Workspace) -> bytes:
    """The scheme as it stands, with its allocation unless something has changed since."""
    state, folder = space.state, space.folder
    space.market(state.inputs)
    plan, run = space.read(state.inputs).plan, _saved_run(space)
    previous, earlier = _previous(space), previous_name(space)
    with TemporaryDirectory() as staging:
        taken = {name.casefold() for name in (PLAN, ALLOCATION, PREVIOUS, READ_ME, HISTORY)}

        def copied(source: str | Path, name: str | None = None) -> str:
            own = Path(source)
            names = (f"{own.stem}{f'-{n}' * (n > 1)}{own.suffix}" for n in count(1))
            name = name or next(each for each in names if each.casefold() not in taken)
            taken.add(name.casefold())
            Path(staging, name).write_bytes(own.read_bytes())
            return str(Path(staging, name))

        if previous:
            copied(folder / previous, earlier)
        if run:
            copied(folder / run.result, ALLOCATION)
        copies = {file: copied(file) for file in _files_of(plan)}
        parts = {
            name: replace(part, source=copies.get(str(part.source), part.source))
            for name, part in plan.parts.items()
        }
        answers = [copies[file] for file in plan.options.answers]
        options = replace(plan.options, rules=copies.get(plan.options.rules), answers=answers)
        asking = command(state.aim, earlier)
        texts = {
            PLAN: scheme_text(Plan(parts, options), Path(staging), asking),
            READ_ME: _read_me(asking, run is not None, bool(run and space.result(run).cut_short)),
        }
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, text in texts.items():
                archive.writestr(name, text)
            for file in sorted(Path(staging).iterdir()):
                archive.write(file, file.name)
    return content.getvalue()


def _read_me(asking: str, has_allocation: bool, is_cut_short: bool) -> str:
    steps = {"To carry on in the browser:": f"superstable app {PLAN}"}
    purpose = "To get the same allocation:" if has_allocation else "To allocate:"
    if is_cut_short:
        purpose = "To search again (the search was cut short, so the next may end elsewhere):"
    steps[purpose] = f"{asking} -o allocation.xlsx"
    if has_allocation:
        saved = f"{PLAN} --result {ALLOCATION}"
        steps["To check the saved allocation:"] = f"superstable verify {saved}"
        steps["To write its report:"] = f"superstable report {saved} -o report.html"
    lines = (f"{text}\n\n    {line}\n" for text, line in steps.items())
    return "\n".join(["Unzip this folder, and run these commands in it.\n", *lines])

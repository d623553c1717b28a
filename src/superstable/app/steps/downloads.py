"""Step 6: the workbook, the report, the sheet of questions, and the scheme with its files."""

from dataclasses import replace
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

from flask import Blueprint, redirect, request, send_file, url_for
from werkzeug.wrappers import Response

from ...errors import InputError
from ...output.writing import write
from ...reading.plan import LISTING_ROLES
from ...results.result import Result
from ...results.ties_to_ask import Questions
from ...systems import command_line
from .. import searches
from ..bundles import previous_name, zipped
from ..folder import PLAN
from ..pages import finished, page, require_readable, space, start
from ..searches import Remedies
from ..state import Inputs, Run
from ..workspace import command
from .result import pending
from .ties import remedies_of

routes = Blueprint("downloads", __name__)

REPORT_SECONDS = 20  # for the other aims, which the report sets beside the allocation


@routes.get("/downloads")
def show() -> str:
    state = space().state
    result = state.run and space().result(state.run)
    has_report = state.run is not None and ("report", state.run.result) in space().made
    return page(
        "downloads",
        "downloads",
        result=result,
        pending=pending(state.run) if state.run else [],
        columns=_columns(state.run) if state.run else [],
        carried=state.inputs.keywords.get("carry", ()),
        has_report=has_report,
        is_report_due=has_report and "report" in request.args,
        command=command(state.aim, previous_name(space())),
        resume=command_line(["superstable", "app", str(space().folder / PLAN)]),
    )


def _attachment(content: bytes, name: str) -> Response:
    return send_file(BytesIO(content), as_attachment=True, download_name=name)


def _written(item: Result | Questions, name: str) -> Response:
    with TemporaryDirectory() as folder:
        write(item, path := Path(folder, name))
        return _attachment(path.read_bytes(), name)


def _columns(run: Run) -> list[str]:
    """Those that may be copied beside each student."""
    view = space().views(run.inputs).get("doctors")
    return [c.label for c in (view.columns if view else ()) if c and c.role not in LISTING_ROLES]


def _carrying(inputs: Inputs) -> Result:
    """The last result, with the columns that these inputs carry. It takes no new search."""
    run, result = finished("downloads")
    if (carry := inputs.keywords.get("carry")) == run.inputs.keywords.get("carry"):
        return result
    carried = space().market(run.inputs.with_keywords(carry=carry)).carried
    return replace(result, instance=replace(result.instance, carried=carried))


@routes.post("/downloads/columns")
def carry() -> Response:
    ticked, columns = request.form.getlist("carry", int), _columns(finished("downloads")[0])
    wanted = [label for at, label in enumerate(columns) if at in ticked]
    require_readable(inputs := space().state.inputs.with_keywords(carry=wanted or None))
    _carrying(inputs)
    space().change("chose the workbook's columns", inputs=inputs)
    return redirect(url_for(".workbook"), 303)


@routes.get("/downloads/allocation.xlsx")
def workbook() -> Response:
    return _written(_carrying(space().state.inputs), "allocation.xlsx")


@routes.get("/downloads/<any(questions, ties, doctors, hospitals, both):name>")
def remedy(name: str) -> Response:
    found = remedies_of(finished("downloads")[0]) or Remedies(None, None, {})
    if name == "questions" and found.questions is not None:
        return _written(found.questions, "questions.xlsx")
    if (repair := {"ties": found.ties, **found.deletions}.get(name)) is None:
        raise InputError("Look for remedies first, in step 5")
    return _written(repair, f"what-if-{'ties-were-broken' if name == 'ties' else 'some-left'}.xlsx")


@routes.get("/downloads/scheme.zip")
def scheme() -> Response:
    return _attachment(zipped(space()), "scheme.zip")


@routes.post("/downloads/report")
def make_report() -> Response:
    own, (run, result) = space(), finished("downloads")

    def done(path: Path) -> None:
        own.made["report", run.result] = path

    arguments = (result, own.folder / own.folder.new_place("report.html"))
    seconds, then = min(REPORT_SECONDS, own.state.aim.time_limit), url_for(".show", report=1)
    return start("Writing the report", searches.report, arguments, seconds, done, then)


@routes.get("/downloads/report.html")
def report() -> Response:
    if (path := space().made.get(("report", finished("downloads")[0].result))) is None:
        raise InputError("Make the report first, in step 6")
    return _attachment(path.read_bytes(), "report.html")

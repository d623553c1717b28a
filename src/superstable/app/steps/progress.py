"""The page that stands in for a step while its search runs."""

import time
from typing import Any

from flask import Blueprint, redirect, url_for
from werkzeug.wrappers import Response

from ..pages import go, page, plain, space

routes = Blueprint("progress", __name__)


@routes.get("/progress")
def show() -> str | Response:
    if space().job is None or status()["is_over"]:
        return redirect(space().after_job or url_for("home"), 303)
    return page("progress", "", status=status())


@routes.get("/progress/status")
def status() -> dict[str, Any]:
    if (job := space().job) is None:
        return {"is_over": True}
    seconds = int(time.monotonic() - job.started)
    text = job.progress and f"Now at: {plain(job.progress)}"
    return {"is_over": job.is_over, "seconds": seconds, "text": text}


@routes.post("/progress/stop")
def stop() -> Response:
    if job := space().job:
        job.stop()
    return go("progress")


@routes.post("/progress/abandon")
def abandon() -> Response:
    if job := space().job:
        job.kill()
    return go("progress")

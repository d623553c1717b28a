"""Who may reach the app, and what an upload may reach. Each test has a server of its own."""

import io
import stat
import time
import webbrowser
import zipfile
from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest
from typer.testing import CliRunner

from superstable.app.folder import plain_name
from superstable.app.guard import MOST_BYTES
from superstable.cli import app
from tests.app.driving import CHOICES, SEATS, Page

FORM = {"Content-Type": "application/x-www-form-urlencoded"}
PLAN = 'format = 1\nindifferent = "hospitals"\n{more}\n[doctors]\nfile = "{file}"\n'


def ask(server, path, method="GET", body=None, headers=None):
    """A path that starts with no slash goes after the token."""
    address = urlsplit(server.address)
    with closing(HTTPConnection(address.hostname, address.port, timeout=30)) as connection:
        whole = path if path.startswith("/") else address.path + path
        connection.request(method, whole, body, headers or {})
        answer = connection.getresponse()
        answer.text = answer.read().decode()
        return answer


def archive(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as zipped:
        for name, text in files.items():
            zipped.writestr(name, text)
    return content.getvalue()


def test_only_the_token_opens_a_page_on_the_loopback_address(server):
    assert server._waitress.socket.getsockname()[0] == "127.0.0.1"
    token = urlsplit(server.address).path.strip("/")
    for path in ("/", "/files", "/app.js", f"/{token[:-1]}/files", f"/{token}x/files", "/%C3%A9/"):
        answer = ask(server, path)
        assert (answer.status, token in answer.text) == (403, False)
    answer = ask(server, "files")
    assert answer.status == 200
    policy = answer.getheader("Content-Security-Policy")
    assert policy.startswith("default-src 'none'; script-src 'self'")
    assert "unsafe" not in policy
    assert answer.getheader("Cache-Control") == "no-store"


def test_a_foreign_host_or_origin_changes_nothing(server, space):
    port, own = urlsplit(server.address).port, urlsplit(server.address).netloc
    forms = Page(ask(server, "files").text).forms
    body = f"revision={next(iter(forms.values()))['revision']}"
    foreign = [{"Host": host} for host in (f"other.test:{port}", "127.0.0.1", f"{own}.other.test")]
    foreign += [
        {"Origin": o} for o in ("http://other.test", "null", f"http://127.0.0.1:{port + 1}")
    ]
    for headers in foreign:
        assert ask(server, "files", headers=headers).status == 403
        assert ask(server, "files/example", "POST", body, FORM | headers).status == 403
    assert not space.folder.path.exists()
    headers = FORM | {"Origin": f"http://{own}"}
    assert ask(server, "files/example", "POST", body, headers).status == 303
    assert space.state.is_example
    assert stat.S_IMODE(space.folder.path.stat().st_mode) == 0o700


def test_an_oversized_upload_is_refused_before_its_body_is_sent(server):
    headers = FORM | {"Content-Length": str(2 * MOST_BYTES)}
    assert ask(server, "files/doctors", "POST", None, headers).status == 413


def test_the_browser_gets_a_ticket_that_works_once(server, monkeypatch):
    opened = []
    monkeypatch.setattr(webbrowser, "open", opened.append)
    server.open_browser()
    while not opened:
        time.sleep(0.01)
    ticket, own = (urlsplit(address).path for address in (opened[0], server.address))
    assert ticket != own
    assert ask(server, ticket).getheader("Location") == own
    assert ask(server, ticket).status == 403


def test_a_busy_port_and_a_wrong_file_are_errors(server, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for words, cause in (
        (["--port", str(urlsplit(server.address).port)], "cannot use port"),
        (["--port", "70000"], "--port must be"),
        (["choices.csv"], "app takes a saved plan"),
        (["missing.toml"], "missing.toml"),
    ):
        outcome = CliRunner().invoke(app, ["app", "--no-browser", *words])
        assert (outcome.exit_code, cause in outcome.output) == (2, True)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("is_zipped", [False, True])
@pytest.mark.parametrize("key", ["file", "rules", "answers"])
def test_an_uploaded_plan_cannot_leave_its_own_files(user, tmp_path, monkeypatch, key, is_zipped):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    (tmp_path / "outside.csv").write_text(CHOICES)
    for path in ("../outside.csv", (tmp_path / "outside.csv").as_posix()):
        more, file = ("", path) if key == "file" else (f'{key} = "{path}"', "choices.csv")
        plan = PLAN.format(more=more, file=file)
        upload = ("a.zip", archive({"a.toml": plan})) if is_zipped else ("a.toml", plan)
        assert "is outside the scheme's folder" in user.upload("doctors", *upload).text
    assert not user.space.folder.path.exists()


def test_a_zip_cannot_write_outside_or_swell(user, tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    for content, cause in (
        (archive({"../escaped.csv": "x"}), "has one plan"),
        (archive({"big.csv": bytes(MOST_BYTES + 1)}), "more than 50 MB"),
        (archive({"a.toml": PLAN.format(more="", file="gone.csv")}), "needs the file 'gone.csv'"),
        (b"PK not a zip", "cannot be unpacked"),
    ):
        assert cause in user.upload("scheme", "a.zip", content).text
    assert not list(tmp_path.iterdir())


def test_a_files_name_is_never_a_path(user, tmp_path):
    user.upload("doctors", "../../../up.csv", CHOICES)
    assert [p.relative_to(tmp_path).parts[:2] for p in tmp_path.rglob("up.csv")] == [
        ("scheme", "files")
    ]
    names = ["C:\\a\\b.csv", "..", "nul.csv", "<b>.csv", "é" * 300 + ".csv"]
    assert list(map(plain_name, names)) == [
        "b.csv",
        "table",
        "_nul.csv",
        "_b_.csv",
        "é" * 75 + ".csv",
    ]


def test_names_stay_text_on_every_page(user):
    student, project = "<script>alert(1)</script>", "=1+1 <img src=x> {{7*7}}"
    choices = CHOICES.replace("Ana", student).replace("Name", "Name <u>").replace("Kiln", project)
    pages = [user.start(choices, SEATS.replace("Kiln,2", f"{project},1"))]
    pages.append(user.rules({"fixed.who": student + "x", "fixed.where": project}))
    pages.append(user.rules({"fixed.who": student, "fixed.where": project}))
    user.rules({"allocate": "afresh"})
    pages += [user.get("/result?search=<script>"), user.get("/rules"), user.get("/ties")]
    assert (student, project) in user.result.matching
    assert all(student in page.text or project in page.text for page in pages[:-1])
    for page in pages:
        assert not page.tags & {"img", "u"}
        assert page.html.count("<script") == 1  # the app's own

"""Two ways to use the app: `Visitor` in Chromium, and `Filler`, which just posts its forms."""

import io
import re
import shlex
import subprocess
import sys
import time
import zipfile
from contextlib import contextmanager
from html.parser import HTMLParser

from typer.testing import CliRunner
from werkzeug.datastructures import MultiDict
from werkzeug.test import Client

from superstable.app.site import make_site
from superstable.cli import app

CHOICES = "Name,Choice 1,Choice 2\nAna,Kiln,Loom\nBo,Kiln,Forge\nCy,Kiln,Forge\nDi,Loom,Kiln\n"
SEATS = "Project,Seats\nKiln,2\nLoom,1\nForge,2\n"


@contextmanager
def running_app(folder, *words):
    """The real command, in this folder. Gives the address that it prints."""
    command = [sys.executable, "-m", "superstable", "app", "--no-browser", *words]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process.stdout.readline().strip()
        finally:
            process.terminate()


def unzipped(content, folder):
    """Each command of the scheme's README, by its verb."""
    zipfile.ZipFile(io.BytesIO(content)).extractall(folder)
    lines = re.findall(r"^ +superstable (.*)", (folder / "README.txt").read_text(), re.M)
    return {line.split()[0]: shlex.split(line) for line in lines}


def run_command(words):
    outcome = CliRunner().invoke(app, words)
    assert outcome.exit_code == 0, outcome.output
    return outcome.stdout


class Visitor:
    def __init__(self, page):
        self.page, self.clicks = page, 0

    def control(self, name):
        named = re.compile(rf"^(\d )?{re.escape(name)}")
        by_role = self.page.get_by_role
        return by_role("button", name=named).or_(by_role("link", name=named)).first

    @contextmanager
    def leaving(self):
        """Wait for the next page, and for any search before it."""
        with self.page.expect_navigation():
            yield
        self.page.wait_for_url(lambda url: "/progress" not in url)

    def click(self, name):
        self.clicks += 1
        with self.leaving():
            self.control(name).click()

    def download(self, name):
        self.clicks += 1
        with self.page.expect_download() as saving:
            self.control(name).click()
        path = saving.value.path().with_name(saving.value.suggested_filename)
        return saving.value.path().replace(path)

    def upload(self, slot, name, content):
        data = content.encode() if isinstance(content, str) else content
        file = {"name": name, "mimeType": "application/octet-stream", "buffer": data}
        with self.leaving():
            self.page.set_input_files(f"#{slot} input[type=file]", file)

    def press(self, name, key="Enter"):
        """Reach a control with Tab alone, and use it."""
        self.tab_to(self.control(name))
        with self.leaving():
            self.page.keyboard.press(key)

    def tab_to(self, locator):
        wanted = locator.element_handle()
        for _ in range(80):
            if wanted.evaluate("wanted => wanted === document.activeElement"):
                return
            self.page.keyboard.press("Tab")
        raise AssertionError(f"Tab does not reach {locator}")

    def text(self, selector="main"):
        return self.page.inner_text(selector)

    def places(self):
        rows = self.page.locator(".places tbody tr").all_inner_texts()
        return {name: place for name, place, _ in (row.split("\t") for row in rows)}


class Page(HTMLParser):
    """A page's text, and each form with the values that a browser would send."""

    def __init__(self, html):
        super().__init__()
        self.html, self.forms, self.tags, self._words, self._select = html, {}, set(), [], None
        self._fields = MultiDict()
        self.feed(html)
        self.text = " ".join("".join(self._words).split())

    def handle_data(self, data):
        self._words.append(data if self._select is None else "")

    def handle_endtag(self, tag):
        self._select = None if tag == "select" else self._select
        self._words.append(" " if tag in ("td", "th", "dt", "dd", "li", "button") else "")

    def handle_starttag(self, tag, attrs):
        own = dict(attrs)
        self.tags.add(tag)
        if tag == "form":
            self._fields = self.forms[own["action"]] = MultiDict()
        elif tag == "select":
            self._select = own["name"]
        elif tag == "option" and self._select:
            if "selected" in own or self._select not in self._fields:
                self._fields[self._select] = own["value"]
        elif tag == "input" and own.get("type") != "file" and "disabled" not in own:  # noqa: SIM102
            if "checked" in own or own.get("type") not in ("checkbox", "radio"):
                self._fields.add(own["name"], own.get("value", ""))


class Filler:
    def __init__(self, space):
        self.space, self.client = space, Client(make_site(space))

    def get(self, path):
        answer = self.client.get(path, follow_redirects=True)
        assert answer.status_code == 200, answer.text
        return Page(answer.text)

    def send(self, page, action, changes=None, waits=True):
        """Send a form of the page with these changes, in which None unticks a box."""
        forms = (self.get(page) if isinstance(page, str) else page).forms
        action = next(own for own in forms if action in (own, own.partition("?")[0]))
        fields = forms[action].to_dict(flat=False) | (changes or {})
        data = {name: value for name, value in fields.items() if value is not None}
        answer = self.client.post(action, data=data)
        assert answer.status_code == 303, answer.text
        if waits:
            self.wait()
        return self.get(answer.location)

    def wait(self):
        while self.space.job and not self.space.job.is_over:
            time.sleep(0.02)

    def upload(self, slot, name, content):
        data = io.BytesIO(content.encode() if isinstance(content, str) else content)
        return self.send("/files", f"/files/{slot}", {"file": (data, name)})

    def answer(self, text):
        page = self.get("/reading")
        (offer,) = re.findall(rf'name="offer" value="(\d+)">[^<]*{text}', page.html)
        return self.send(page, "/reading/answer", {"offer": offer})

    def start(self, choices=CHOICES, seats=SEATS):
        self.upload("doctors", "choices.csv", choices)
        self.upload("capacities", "seats.csv", seats)
        return self.answer("treat all alike")

    def rules(self, changes):
        return self.send("/rules", "/rules", changes)

    @property
    def market(self):
        return self.space.market(self.space.state.inputs)

    @property
    def result(self):
        return self.space.result(self.space.state.run)

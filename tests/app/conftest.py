import threading

import pytest

from superstable.app.folder import Folder
from superstable.app.serving import Server
from superstable.app.workspace import Workspace
from superstable.optimize.clock import Clock
from tests.app.driving import Filler


@pytest.fixture
def space(tmp_path):
    space = Workspace(Folder(tmp_path / "scheme"))
    yield space
    if space.job:
        space.job.kill()


class InstantJob:
    """It searches in this process, which saves starting Python for each test."""

    is_over = True

    def __init__(self, title, call, lock, done, failed):
        search, arguments, seconds = call
        self.started, self.progress = 0, ""
        done(search(*arguments, Clock().within(seconds)))

    def kill(self):
        pass


@pytest.fixture
def user(space, monkeypatch):
    monkeypatch.setattr("superstable.app.pages.Job", InstantJob)
    return Filler(space)


@pytest.fixture
def server(space):
    server = Server(space, 0)
    thread = threading.Thread(target=server.run, daemon=True)
    thread.start()
    yield server
    server.close()
    thread.join()

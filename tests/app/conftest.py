import threading

import pytest

from superstable.app.folder import Folder
from superstable.app.serving import Server
from superstable.app.workspace import Workspace
from tests.app.driving import Filler


@pytest.fixture
def space(tmp_path):
    space = Workspace(Folder(tmp_path / "scheme"))
    yield space
    if space.job:
        space.job.kill()


@pytest.fixture
def user(space):
    return Filler(space)


@pytest.fixture
def server(space):
    server = Server(space, 0)
    thread = threading.Thread(target=server.run, daemon=True)
    thread.start()
    yield server
    server.close()
    thread.join()

"""Names that stand for an open stream, and names at the system's limit."""

import os
import sys

import pytest

import superstable as ss
from superstable.output.atomic import write_text

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs /proc")


@pytest.mark.parametrize("folder", ["/dev/fd", "/proc/self/fd", "/proc/thread-self/fd"])
@pytest.mark.parametrize("linked", [False, True])
def test_the_file_behind_a_stream_is_kept(tmp_path, folder, linked):
    log = tmp_path / "log"
    log.write_text("before\n")
    with log.open("a") as stream:
        name = f"{folder}/{stream.fileno()}"
        if linked:
            (tmp_path / "step").symlink_to(name)
            (name := tmp_path / "out.json").symlink_to("step")
        write_text(name, "ours\n")
        stream.write("after\n")
    assert log.read_text() == "before\nours\nafter\n"


def test_a_pipe_is_written_to_and_a_closed_or_reading_stream_is_refused():
    reading, writing = os.pipe()
    write_text(f"/dev/fd/{writing}", "ours")
    assert os.read(reading, 9) == b"ours"
    os.close(writing)
    for descriptor in (reading, writing):
        with pytest.raises(ss.InputError, match="cannot write"):
            write_text(f"/dev/fd/{descriptor}", "ours")
    os.close(reading)


def test_the_longest_name_is_written_and_a_longer_one_is_refused(tmp_path):
    write_text(tmp_path / ("a." + "x" * 253), "ours")
    with pytest.raises(ss.InputError, match="too long"):
        write_text(tmp_path / ("x" * 256), "ours")

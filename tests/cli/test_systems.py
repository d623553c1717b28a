"""Other systems, by simulation, and files that must not be replaced or left behind."""

import errno
import io
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from typer.testing import CliRunner

import superstable as ss
from superstable import systems
from superstable.cli import app, console
from superstable.optimize import runner
from superstable.phrases import printable
from superstable.studies import workers
from tests.markets import EXAMPLES, INPUTS, ROOT

MARKET = str(EXAMPLES / "market.csv")
SEARCHED = INPUTS / "faults" / "claims" / "time-limit.json"  # flows alone do not settle it
LETTERS = "ab -.,=:\\/'\"`$%^&|<>()!*?#@;é李\u201c"
CONTROLS = "\n\t\r\x1b\u2028"
posix = pytest.mark.skipif(os.name != "posix", reason="needs signals, modes and bash")


def simulate(monkeypatch, system, **environment):
    monkeypatch.setattr(systems, "system", lambda: system)
    for name in ("MSYSTEM", "PROMPT", "PYTHONIOENCODING"):
        monkeypatch.delenv(name, raising=False)
    for name, value in environment.items():
        monkeypatch.setenv(name, value)


@pytest.fixture
def windows(monkeypatch):
    simulate(monkeypatch, "win32")


@pytest.fixture
def refusal(tmp_path, monkeypatch):
    """What `allocate` says to these words. It must refuse them before it allocates."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(ss, "allocate", None)

    def run(*words):
        done = CliRunner().invoke(app, ["allocate", *words])
        assert (done.exit_code, done.stdout) == (2, "")
        assert not list(tmp_path.glob(".*"))
        return done.stderr

    return run


def line_for(words, system, **environment):
    with pytest.MonkeyPatch.context() as patch:
        simulate(patch, system, **environment)
        line = systems.command_line(words)
    assert printable(line) == line
    return line


@posix
@given(st.lists(st.text(LETTERS + CONTROLS + "\udcff", max_size=6), min_size=1, max_size=8))
def test_bash_reads_a_printed_command_back(words):
    line = line_for(words, "linux")
    assert line == line_for(words, "win32", MSYSTEM="MINGW64")
    done = subprocess.run(["bash", "-c", f"printf '%s\\0' {line}"], capture_output=True)
    assert done.stdout.split(b"\0")[:-1] == list(map(os.fsencode, words))


def through_cmd(line):
    """cmd.exe's pass over a line, and then the C runtime's splitting into words."""
    assert not re.search(r"%[ab]+%", line), "a variable would be expanded"
    passed, inside, letters = "", False, iter(line)
    for letter in letters:
        inside ^= letter == '"'
        assert inside or letter not in "&|<>()"
        passed += next(letters) if letter == "^" and not inside else letter
    words, inside, at = [""], False, 0
    while at < len(passed):
        if found := re.match(r'(\\*)"', passed[at:]):
            at, slashes = at + found.end(), len(found[1])
            doubled = not slashes % 2 and inside and passed[at : at + 1] == '"'
            words[-1] += "\\" * (slashes // 2) + '"' * (slashes % 2 or doubled)
            inside ^= not (slashes % 2 or doubled)
            at += doubled
            continue
        if passed[at] == " " and not inside:
            words.append("")
        else:
            words[-1] += passed[at]
        at += 1
    return words


def through_powershell(line):
    piece = r'`(.)|\$\(\[char\](\d+)\)|([^"`$\u201c-\u201e])'
    word = rf'"(?:{piece})*"|[\w./\\:=+-]+'
    assert re.fullmatch(rf"(?:{word})(?: (?:{word}))*", line)
    return [
        re.sub(piece, lambda part: part[1] or part[3] or chr(int(part[2])), found[0][1:-1])
        if found[0][0] == '"'
        else found[0]
        for found in re.finditer(word, line)
    ]


@given(st.lists(st.text(LETTERS, max_size=6), min_size=1), st.text(CONTROLS, max_size=2))
def test_the_windows_shells_read_a_printed_command_back(words, controls):
    assert through_cmd(line_for(words, "win32", PROMPT="$P$G")) == words
    assert through_powershell(line_for([*words, controls], "win32")) == [*words, controls]


def test_an_ordinary_command_suits_both_windows_shells():
    words = ["solve", r"C:\My files\form.xlsx", "--choices", "A,B", "--column", "doctor=Name"]
    line = r'solve "C:\My files\form.xlsx" --choices "A,B" --column doctor=Name'
    assert line_for(words, "win32") == line_for(words, "win32", PROMPT="$P$G") == line


def lock(monkeypatch, name):
    """Windows lets nobody write to a file that Excel has open, or rename onto it."""
    opening, replacing = Path.open, Path.replace

    def refuse(path):
        if Path(path).name == name:
            raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr(Path, "open", lambda p, *a, **k: refuse(p) or opening(p, *a, **k))
    monkeypatch.setattr(Path, "replace", lambda p, to: refuse(to) or replacing(p, to))


def test_a_workbook_that_is_open_is_refused_at_once(windows, refusal, monkeypatch):
    Path("out.xlsx").write_text("old")
    lock(monkeypatch, "out.xlsx")
    assert "open in another program, such as Excel" in refusal(MARKET, "-o", "out.xlsx")


def test_a_workbook_that_is_opened_meanwhile_loses_no_work(windows, tmp_path, monkeypatch):
    for name in ("out.xlsx", "out-2.xlsx"):
        (tmp_path / name).write_text("old")
    lock(monkeypatch, "out.xlsx")
    result = ss.repair(ss.read(MARKET))
    with pytest.raises(ss.InputError, match=r"Excel, so the new version is in out-3\.xlsx"):
        ss.write(result, tmp_path / "out.xlsx")
    assert ss.verify(result.instance, tmp_path / "out-3.xlsx")
    assert (len(list(tmp_path.iterdir())), (tmp_path / "out-2.xlsx").read_text()) == (3, "old")


def test_a_mac_warns_of_a_workbook_that_is_open(tmp_path, monkeypatch):
    simulate(monkeypatch, "darwin")
    (tmp_path / "~$out.xlsx").touch()
    done = CliRunner().invoke(app, ["repair", MARKET, "-o", str(tmp_path / "out.xlsx")])
    assert (done.exit_code, "seems to be open in Excel" in done.stderr) == (0, True)


@pytest.mark.parametrize("system", ["win32", "darwin"])
def test_an_input_in_another_letter_case_is_not_replaced(system, refusal, monkeypatch):
    shutil.copy(MARKET, "market.csv")
    assert not systems.same_file("market.csv", "Market.CSV") or sys.platform != "linux"
    simulate(monkeypatch, system)
    assert "uses that file already" in refusal("market.csv", "-o", "Market.CSV")


@posix
def test_two_names_for_one_file_are_known_on_any_disk(refusal):
    os.link(shutil.copy(MARKET, "market.csv"), "other.csv")
    assert "uses that file already" in refusal("market.csv", "-o", "other.csv")


def test_a_read_only_file_is_refused(refusal):
    Path("out.json").write_text("old")
    Path("out.json").chmod(0o444)
    assert "it is read-only" in refusal(MARKET, "-o", "out.json")
    with pytest.raises(ss.InputError, match="read-only"):
        ss.write(ss.read(MARKET), "out.json")
    assert Path("out.json").read_text() == "old"


def test_a_folder_that_may_not_be_written_is_refused(refusal, monkeypatch):
    def denied(*_):
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr(Path, "touch", denied)  # a mode would not stop an administrator
    assert "cannot write the file: Permission denied" in refusal(MARKET, "-o", "out.json")


def python(code, *words, **options):
    command = [sys.executable, "-c", code, *words]
    return subprocess.run(command, capture_output=True, text=True, timeout=120, **options)


@posix
def test_sigterm_leaves_no_draft(tmp_path):
    code = """if True:
        import os, pathlib, signal
        from superstable.__main__ import main
        def terminated(draft, content):
            assert draft.exists()
            os.kill(os.getpid(), signal.SIGTERM)
        pathlib.Path.write_bytes = terminated
        main()"""
    done = python(code, "generate", "-o", "big.xlsx", cwd=tmp_path)
    assert (done.returncode, list(tmp_path.iterdir())) == (-signal.SIGTERM, [])


@posix
@pytest.mark.parametrize("module", ["numpy", "typer", "superstable.repairs.repairing"])
def test_ctrl_c_during_an_import_is_quiet(module):
    script = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["scripts"]
    home, function = script["superstable"].split(":")
    code = f"""if True:
        import signal, sys
        signal.signal(signal.SIGINT, signal.default_int_handler)
        class Interrupting:
            def find_spec(self, name, *_):
                if name == {module!r}:
                    signal.raise_signal(signal.SIGINT)
        sys.meta_path.insert(0, Interrupting())
        from {home} import {function}
        {function}()"""
    done = python(code, "repair", MARKET)
    assert (done.returncode, done.stdout, done.stderr) == (130, "", "")


def test_highs_prints_nothing_beside_the_json():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert "highspy>=1.16.1" in project["dependencies"]  # 1.16.0 is said to print a banner
    code = "import highspy; from superstable.__main__ import main; main()"
    words = "repair", MARKET, "--delete", "both", "--certify", "--json"
    assert json.loads(python(code, *words).stdout)["status"] == "solved"


@pytest.mark.parametrize(("system", "failed"), [("win32", False), ("linux", True)])
def test_a_closed_pipe_is_an_invalid_argument_on_windows(system, failed, monkeypatch, tmp_path):
    class Closed(io.FileIO):
        def write(self, _):
            raise OSError(errno.EINVAL, "Invalid argument")

    simulate(monkeypatch, system)
    with Closed(tmp_path / "pipe", "w") as pipe:
        guarded = console.Unfailing(pipe)
        guarded.write("text")
    assert (guarded.failure is not None) == failed


@pytest.mark.parametrize(
    ("environment", "written"),
    [({}, "Łucja Åberg\n".encode()), ({"PYTHONIOENCODING": "cp1252"}, b"\\u0141ucja \xc5berg\n")],
)
def test_names_survive_a_windows_pipe(environment, written, monkeypatch):
    simulate(monkeypatch, "win32", **environment)
    pipes = {name: io.BytesIO() for name in ("stdout", "stderr")}
    for name, pipe in pipes.items():
        monkeypatch.setattr(sys, name, io.TextIOWrapper(pipe, "cp1252", newline="\n"))
    console.guard_streams()
    console.say("Łucja Åberg")
    print("Łucja Åberg", file=sys.stderr, flush=True)  # as the option parser does
    assert [pipe.getvalue() for pipe in pipes.values()] == [written, written]


def searched_with_a_child(monkeypatch):
    monkeypatch.setattr(runner, "CHILD_FROM_ROWS", 0)
    monkeypatch.setattr("superstable.allocation.search.HEURISTICS_FROM_PAIRS", 10**9)
    return ss.allocate(ss.read(SEARCHED), time_limit=None)


@pytest.mark.parametrize(
    ("system", "option", "value"),
    [("win32", "creationflags", 0x200), ("darwin", "start_new_session", True)],
)
def test_a_child_is_kept_from_ctrl_c(system, option, value, monkeypatch):
    def started(_, **options):
        assert options.keys() & {"creationflags", "start_new_session"} == {option}
        raise InterruptedError(options[option])

    simulate(monkeypatch, system)
    monkeypatch.setattr(subprocess, "Popen", started)
    with pytest.raises(InterruptedError, match=f"^{value}$"):
        searched_with_a_child(monkeypatch)


@pytest.mark.parametrize(("name", "value"), [("frozen", True), ("executable", "")])
def test_a_frozen_program_starts_no_worker(name, value, monkeypatch):
    monkeypatch.setattr(sys, name, value, raising=False)
    monkeypatch.setattr(runner, "_in_child", None)
    monkeypatch.setattr(workers, "_on_this_machine", None)
    assert list(workers.finished_batches(abs, [-1, -2], 2, None)) == [1, 2]
    assert "HiGHS" in searched_with_a_child(monkeypatch).certificate.solver


@pytest.mark.parametrize(("system", "watched"), [("win32", 0), ("linux", 1)])
def test_a_worker_watches_its_parent_only_where_that_can_work(system, watched, monkeypatch):
    simulate(monkeypatch, system)
    started = []
    monkeypatch.setattr("threading.Thread.start", lambda thread: started.append(thread))
    workers._leave_with(os.getppid())
    assert len(started) == watched

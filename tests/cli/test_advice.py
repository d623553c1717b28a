"""Run each command that we print as advice, and hold it to what was promised."""

import csv
import html
import io
import json
import random
import re
import shutil
import subprocess
from collections import Counter
from contextlib import redirect_stdout
from pathlib import Path

import pytest
from hypothesis import settings
from typer.main import get_command

import superstable as ss
from superstable.cli import app
from tests.brute import Market
from tests.markets import EXAMPLES, build, random_market, with_places, with_supervisors

pytestmark = pytest.mark.skipif(not shutil.which("bash"), reason="bash reads the commands")

PROGRAM = get_command(app)  # built once, as that takes longer than most runs
ODD = ["", " it's", ' "so"', " a\tb", " a\nb", " $HOME `x` \\", " --odd", " Łucja"]
VERBS = "allocate|ask|explain|repair|solve"
# Text that names a command or an option. A line like this must be one that a test below runs.
ADVISES = re.compile(rf"(?<![\w-])(?:--[a-z]|-o |(?:{VERBS})\b(?! for more))")
STABILITY = {"super-stable": "super", "strongly stable": "strong", "weakly stable": "weak"}
# A strongly stable matching exists, and a weakly stable one places more.
FIRM_BUT_SMALL = (
    {
        "d0": [["h1", "h2"]],
        "d1": [["h2", "h3"], ["h1", "h0"]],
        "d2": ["h1", "h3", "h0"],
        "d3": ["h3"],
    },
    {
        "h0": ["d1", "d2"],
        "h1": [["d0", "d2"], "d1"],
        "h2": [["d1", "d0"]],
        "h3": ["d1", ["d3", "d2"]],
    },
)
# Markets whose advice random ones seldom give: seats, a better place, and places off a list.
RARE = [
    ({"d0": ["h0"], "d1": ["h0"], "d2": ["h1"]}, {"h0": [["d0", "d1"]], "h1": ["d2"]}),
    ({"d0": ["h0", "h1"], "d1": [["h0", "h1"]]}, {"h0": ["d1", "d0"], "h1": ["d0", "d1"]}),
    (
        {"d0": ["h0"], "d1": ["h0"], "d2": ["h1", "h2"]},
        {"h0": [["d0", "d1"]], "h1": ["d2"], "h2": ["d2"]},
    ),
]


def words_of(line):
    done = subprocess.run(["bash", "-c", f"printf '%s\\0' {line}"], capture_output=True, check=True)
    return done.stdout.decode().split("\0")[:-1]


def run(*words, codes=(0, 1)):
    with redirect_stdout(io.StringIO()) as printed:
        assert PROGRAM.main(list(words), standalone_mode=False) in codes, words
    return printed.getvalue()


def answer(*words):
    return json.loads(run(*words, "--json"))


class Case:
    """A market in a file. A table's name, headers and agents need quotes in any shell."""

    def __init__(self, seed, given=None):
        rng = self.rng = random.Random(seed)
        ties = rng.choice([0, 0.3, 0.5]), rng.choice([0.2, 0.6, 1])
        market = random_market(rng, rng.choice([3, 4]), 3, (1, 1, 1, 2), ties, rng.choice([0.6, 1]))
        extend = rng.choice([None, None, None, with_places, with_supervisors])
        if given:
            market, extend = Market(*given, dict.fromkeys(given[1], 1)), None
        self.market, self.seen = extend(market, rng) if extend else market, Counter()
        if extend or not market.pairs:
            self.source = [f"market{rng.choice(ODD)}.json"]
            ss.write(build(self.market), self.source[0])
            return
        headers = [f"{word}{rng.choice(ODD)}?" for word in ("Doctor", "Hospital")]
        self.source = [
            f"market{rng.choice(ODD)}.csv",
            "--capacities",
            f"seats{rng.choice(ODD)}.csv",
        ]
        self.source += ["--column", f"doctor={headers[0]}", "--column", f"hospital={headers[1]}"]
        self.spelled = {agent: f"{agent}{rng.choice(ODD)}." for agent in market.rank}
        rank, name = market.rank, self.spelled
        with Path(self.source[0]).open("w", newline="", encoding="utf-8") as file:
            rows = [[name[d], name[h], rank[d][h] + 1, rank[h][d] + 1] for d, h in market.pairs]
            csv.writer(file).writerows([[*headers, "doctor_rank", "hospital_rank"], *rows])
        with Path(self.source[2]).open("w", newline="", encoding="utf-8") as file:
            rows = [[name[h], market.seats(h)] for h in sorted({h for _, h in market.pairs})]
            csv.writer(file).writerows([["hospital", "capacity"], *rows])

    def matching(self, document):
        """By the market's own names, which begin the odd ones."""
        return frozenset((d[:2], h[:2]) for d, h in document["matching"])

    def follow(self, verb, *options):
        """Run a command, and then all that it advises."""
        command = [verb, *self.source, *options]
        text, _, ways = run(*command).partition("\nWays forward:\n")
        document = answer(*command)
        for line in text.replace(" --odd", "").splitlines():
            self.follow_line(line, command, document)
        lines = ways.splitlines()
        for promise, line in zip(lines[::2], lines[1::2], strict=True):
            program, *words = words_of(line)
            assert program == "superstable"
            self.follow_way(promise.strip(), words)

    def follow_line(self, line, command, document):
        market, ours = self.market, self.matching(document)
        stable = list(market.stable("weak"))

        def advised(options):
            return self.matching(answer("allocate", *self.source, *options.split()))

        if found := re.search(r"allocate (--[\w -]*) would give some .* a better place", line):
            self.seen["better"] += 1
            assert market.dominates(advised(found[1]), ours)
        elif "Another weakly stable matching would give some" in line:
            assert any(market.dominates(other, ours) for other in stable)
        elif found := re.search(r"allocate (--.*) would place more .*: at least (\d+)", line):
            self.seen["more"] += 1
            assert len(advised(found[1])) >= int(found[2]) > len(ours)
        elif found := re.search(r"With (--.*), (\d+) can be placed, where this places (\d+)", line):
            self.seen["larger"] += 1
            again = self.matching(answer(*command, *found[1].split()))
            assert len(again) >= int(found[2]) > int(found[3]) == len(ours)
        elif found := re.search(
            r"The aim \((.*)\) played no part.* Adding (--\S+ \S+) follows", line
        ):
            self.seen["aim"] += 1
            self.assert_follows(found[1], answer(*command, *found[2].split()))
        elif found := re.search(
            r"--largest played no part.* Adding (--\S+ \S+) places the most", line
        ):
            self.seen["largest"] += 1
            assert len(answer(*command, *found[1].split())["matching"]) == max(map(len, stable))
        elif "allocate removes nobody" in line:
            assert not any(answer("allocate", *self.source)["deleted"].values())
        elif "To let people decide, use ask" in line:
            self.seen["ask"] += 1
            assert answer("ask", *self.source)["questions"]
        elif found := re.search(r"be placed off their lists \(add (--\S+ \w+)\)", line):
            self.seen["unlisted"] += 1
            wider = answer("allocate", *self.source, "--stability", "weak", *found[1].split())
            assert len(wider["matching"]) > len(ours)
            assert self.matching(answer(*command, *found[1].split()))
        else:
            assert not ADVISES.search(line), f"no test runs this advice: {line}"

    def assert_follows(self, aim, document):
        market, theirs = self.market, self.matching(document)
        stable = list(market.stable("weak"))
        if aim == "lottery":
            seed = str(document["seed"])
            draw = self.matching(
                answer("solve", *self.source, "--stability", "weak", "--seed", seed)
            )
            assert all(market.no_worse(doctor, theirs, draw) for doctor in market.doctors)
            assert not any(market.dominates(other, theirs) for other in stable)
        else:
            assert market.merit(aim, theirs) == max(market.merit(aim, other) for other in stable)

    def follow_way(self, promise, words):
        self.seen[" ".join([words[0], *words[1 + len(self.source) :]])] += 1
        document = answer(*words)
        count = int(found[0]) if (found := re.search(r"\d+", promise)) else None
        if found := re.match(r"With nothing changed, a (.*) matching places (\d+)", promise):
            assert document["stability"] == STABILITY[found[1]]
            assert len(document["matching"]) >= count
        elif promise.startswith("With nobody removed, having"):
            assert (document["status"], any(document["deleted"].values())) == ("solved", False)
            assert 0 < document["cost"] <= count
        elif found := re.match(r"Deleting \d+ (doctor|hospital).* makes", promise):
            assert len(document["deleted"][f"{found[1]}s"]) == document["cost"] == count
        elif found := re.match(r"(Adding|Removing) \d+ seat", promise):
            assert sum(document["seats"].values()) == (count if found[1] == "Adding" else -count)
        elif re.match("Deleting from both sides may", promise):
            assert document["cost"] == min(map(len, self.market.deletions()))
        elif promise.startswith("To see who could be asked"):
            assert document["questions"]
        else:
            assert promise.startswith("To see which ties are to blame"), promise
            assert "Why no super-stable matching exists" in json.dumps(document)

    def follow_explanations(self):
        """The hints in `explain` and `ask`."""
        if "The command ask writes the sheet" in run("explain", *self.source):
            self.seen["sheet"] += 1
            assert "(-o FILE)" in run("ask", *self.source, "-o", "sheet.csv")
            before = answer("ask", *self.source)["questions"]
            header, *rows = csv.reader(Path("sheet.csv").read_text("utf-8-sig").splitlines(True))
            for number, row in enumerate(rows, 1):
                row[header.index("rank")] = number
            with Path("answers.csv").open("w", newline="", encoding="utf-8") as file:
                csv.writer(file).writerows([header, *rows])
            after = answer("ask", *self.source, "--answers", "answers.csv")["questions"]
            assert not any(question in before for question in after)
        elif ".csv" in self.source[0] and "solve gives it" in run("ask", *self.source):
            assert answer("solve", *self.source)["status"] == "solved"
        run("allocate", *self.source, "-o", "result.json")
        for agent, _ in json.loads(Path("result.json").read_text("utf-8"))["matching"][:1]:
            command = "explain", *self.source, "--agent", agent
            if "give it as --result" in run(*command):
                self.seen["result"] += 1
                assert "No super-stable matching exists, but" not in run(
                    *command, "--result", "result.json"
                )


def test_each_advised_command_keeps_its_promise(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    seen = Counter()
    for seed, given in enumerate([*RARE, *[None] * (settings().max_examples // 25)]):
        case = Case(seed, given)
        draw = "--seed", str(seed)
        case.follow("solve", "--stability", "strong" if ".csv" in case.source[0] else "super")
        case.follow("solve", "--stability", "weak", *draw)
        side, lottery = (
            case.rng.choice(["doctors", "hospitals"]),
            ["single", "per-hospital"][seed % 2],
        )
        case.follow("solve", "--stability", "weak", "--optimal", side, "--lottery", lottery, *draw)
        case.follow("solve", "--stability", "best", "--largest", *draw)
        case.follow("allocate", "--aim", ["placed", "first-choices", "lottery"][seed % 3], *draw)
        if seed % 2 == 0:
            case.follow("repair", "--ties" if ".csv" in case.source[0] else "--delete=both")
            case.follow_explanations()
        seen += case.seen
    ways = {"allocate", "repair --ties", "repair --delete both", "repair --seats add", "explain"}
    assert seen.keys() >= ways | {"better", "aim", "largest", "ask", "sheet", "unlisted"}, seen


def case_of(doctors, hospitals):
    case = Case(0)
    case.market, case.source = Market(doctors, hospitals, dict.fromkeys(hospitals, 1)), ["m.json"]
    ss.write(build(case.market), "m.json")
    return case


def test_advice_to_place_more(tmp_path, monkeypatch):
    """Each doctor gets a first choice or nothing, so placing more harms someone."""
    monkeypatch.chdir(tmp_path)
    case = case_of({"d0": ["h0", "h1"], "d1": ["h0"]}, {"h0": [["d0", "d1"]], "h1": ["d0"]})
    for seed in range(6):
        case.follow("solve", "--stability", "weak", "--seed", str(seed))
    assert case.seen["more"]


@pytest.mark.parametrize("aim", ["placed", "first-choices", "lottery"])
def test_advice_beside_a_firmer_matching(aim, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    case = case_of(*FIRM_BUT_SMALL)
    case.follow("allocate", "--aim", aim)
    assert case.seen["larger"] == case.seen["aim"] == 1


def test_the_report_gives_the_same_advice(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    case = case_of(*FIRM_BUT_SMALL)
    run("report", "m.json", "--aim", "first-choices", "-o", "page.html")
    page = html.unescape(re.sub("</?span>", "", Path("page.html").read_text("utf-8")))
    commands = re.findall(r'"command">superstable (allocate .*? --aim (\S+).*?)</code>', page)
    assert [aim for _, aim in commands] == ["placed", "first-choices", "worst-first"]
    for command, aim in commands[:2]:
        case.assert_follows(aim, answer(*words_of(command)))
    most = re.search(r"With --stability weak --aim placed, (\d+) can be placed", page)[1]
    assert len(answer(*words_of(commands[0][0]))["matching"]) == int(most)


def test_a_longer_time_limit_and_a_file_do_what_is_said(tmp_path):
    market = str(EXAMPLES / "market.csv")
    words = ["repair", market, "--delete", "both", "--max-doctors", "1", "--max-hospitals", "1"]
    hurried = run(*words, "--time-limit", "0", codes=[3])
    assert "A longer --time-limit may settle it" in hurried
    assert answer(*words, "--time-limit", "60")["status"] == "solved"

    large, saved = str(tmp_path / "large.json"), tmp_path / "saved.json"
    ss.write(ss.generate(30, ties=0, capacity=30), large)
    assert "... and 10 more; -o FILE writes them all." in run("solve", large, "-o", str(saved))
    assert len(json.loads(saved.read_text())["matching"]) == 30

import subprocess
import sys
import time

import numpy as np
import pytest

import superstable as ss
from superstable.optimize.clock import listener
from superstable.studies import saved_rows, studying

GRID = {"doctors": [10, 30], "ties": [0.05, 0.3], "list_length": 4}


@pytest.fixture
def on_progress():
    yield listener.set
    listener.set(lambda _: None)


def tie_rate(lists):
    return (~lists.tie_starts()).sum() / (lists.pairs - np.count_nonzero(np.diff(lists.start)))


@pytest.mark.parametrize("model", ["uniform", "popularity", "master", "graded"])
@pytest.mark.parametrize(
    ("doctors", "hospitals"), [(0, 3), (3, 0), (30, 5), (50, 200), (3000, 900)]
)
def test_generated_markets_are_well_formed_and_seeded(model, doctors, hospitals):
    one, same, other = (
        ss.generate(doctors, hospitals, model=model, capacity=3, seed=s) for s in (1, 1, 2)
    )
    assert one == same == ss.Instance.from_dicts(*one.to_dicts())
    assert one.pair_count == doctors * min(10, hospitals)
    assert set(one.capacities.values()) <= {3}
    assert (one != other) == bool(one.pair_count)


def test_each_model_has_its_character():
    doctors, hospitals = ss.generate(5000, doctor_ties=0.1, hospital_ties=0.4).market
    assert (tie_rate(doctors), tie_rate(hospitals)) == pytest.approx((0.1, 0.4), abs=0.01)
    applicants = np.diff(ss.generate(5000, model="popularity").market[1].start)
    assert applicants[0] > 100 * np.median(applicants)
    lists = ss.generate(8, model="master", ties=0.3).to_dicts()[1].values()
    assert all(ranking == next(iter(lists)) for ranking in lists)
    assert ss.generate(200, model="graded", grades=3).market[0].rank.max() == 2


def test_rows_are_the_repairs_of_the_generated_markets():
    rows = ss.study(GRID, 5, workers=1)
    assert len(rows) == 20
    for row in rows.to_dicts():
        instance = ss.generate(**{name: row[name] for name in saved_rows.SETTINGS})
        assert row["exists"] == ss.solve(instance).found
        assert row["doctors_to_delete"] == ss.repair(instance, "doctors").cost
        assert row["hospitals_to_delete"] == ss.repair(instance).cost


def test_intervals_and_the_plot():
    rows = ss.study({"doctors": 20, "ties": [0, 1], "model": ["uniform", "master"]}, 10, workers=1)
    first, *_, last = ss.summarise_study(rows).to_dicts()
    assert (first["exists"], first["exists_low"]) == pytest.approx((1, 0.7225), abs=1e-4)
    assert (last["exists"], last["exists_high"]) == pytest.approx((0, 0.2775), abs=1e-4)
    assert [len(panel.lines) for panel in ss.plot_study(rows).axes] == [2, 2]


def test_an_interrupted_study_keeps_its_rows_and_resumes(tmp_path, monkeypatch, on_progress):
    path = tmp_path / "rows.csv"

    def interrupt(_):
        raise KeyboardInterrupt

    on_progress(interrupt)
    with pytest.raises(KeyboardInterrupt):
        ss.study(GRID, 30, output=path, workers=1)
    kept = len(path.read_text().splitlines()) - 1
    assert 0 < kept < 120
    on_progress(lambda _: None)
    whole, measure, redone = ss.study(GRID, 30, workers=2), studying.measure, []
    monkeypatch.setattr(
        studying, "measure", lambda plans, **_: redone.extend(plans) or measure(plans)
    )
    assert ss.study(GRID, 30, output=path, workers=1).equals(whole)
    assert len(redone) == 120 - kept


def test_another_file_is_never_replaced(tmp_path):
    (tmp_path / "mine.csv").write_text("a,b\n1,2\n")
    with pytest.raises(ss.InputError, match="not a study"):
        ss.study(GRID, 1, output=tmp_path / "mine.csv")
    assert (tmp_path / "mine.csv").read_text() == "a,b\n1,2\n"


def test_a_cluster_that_loses_a_worker_gives_the_same_rows(tmp_path, on_progress):
    from distributed import Client

    def start(*arguments):
        command = [
            sys.executable,
            "-m",
            "dask",
            *arguments,
            "--host",
            "127.0.0.1",
            "--no-dashboard",
        ]
        command += [
            "--dashboard-address",
            "127.0.0.1:0",
            "--scheduler-file",
            tmp_path / "address.json",
        ]
        return subprocess.Popen(command, stderr=subprocess.DEVNULL, cwd=tmp_path)

    processes = [start("scheduler", "--port", "0")]
    try:
        processes += [start("worker", "--no-nanny", "--nthreads", "1") for _ in range(2)]
        while not (tmp_path / "address.json").exists():
            assert processes[0].poll() is None
            time.sleep(0.1)
        with Client(scheduler_file=tmp_path / "address.json", set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
            reports = []

            def lose_a_worker(text):
                reports.append(text)
                if len(reports) == 3:
                    processes[1].kill()

            on_progress(lose_a_worker)
            rows = ss.study(GRID, 300, scheduler=client.scheduler.address)
        assert len(reports) > 20
        assert processes[1].poll() is not None
    finally:
        for process in processes:
            process.kill()
            process.wait()
    assert rows.equals(ss.study(GRID, 300, workers=1))


def test_searched_measures_join_a_saved_study_and_stay_in_it(tmp_path):
    grid, path = {"doctors": 10, "ties": 0.4, "list_length": 4}, tmp_path / "study.csv"
    plain = ss.study(grid, 4, output=path, workers=1)
    rows = ss.study(grid, 3, output=path, workers=1, measures=["ties", "both"])
    for row in rows.to_dicts():
        instance = ss.generate(**grid, seed=row["seed"])
        assert (
            row["ties_to_break"]
            == row["ties_to_break_bound"]
            == ss.repair(instance, ties=True).cost
        )
        assert row["agents_to_delete"] == ss.repair(instance, "both").cost
    saved = path.read_text()
    assert ss.study(grid, 4, output=path, workers=1).equals(plain)
    assert path.read_text() == saved
    assert len(ss.plot_study(rows).axes) == 4


@pytest.mark.parametrize("model", ["uniform", "popularity", "master", "graded"])
def test_markets_with_supervisors_are_well_formed(model):
    instance = ss.generate(30, 12, model=model, capacity=3, supervisors=4, list_length=5, ties=0.3)
    assert [entry["capacity"] for entry in instance.supervisors.values()] == [8] * 4
    again = ss.Instance.from_dicts(*instance.to_dicts(), supervisors=instance.supervisors)
    assert again == instance
    assert ss.repair(again, "doctors").cost == ss.repair(instance, "doctors").cost


@pytest.mark.parametrize("extension", [{"supervisors": [0, 3]}, {"places": [1, 2]}])
def test_a_study_of_extended_markets_resumes(tmp_path, extension):
    grid, path = {"doctors": 9, "list_length": 3} | extension, tmp_path / "study.csv"
    rows = ss.study(grid, 3, output=path, workers=1)
    assert ss.study(grid, 3, output=path, workers=1).equals(rows)
    assert ss.plot_study(rows).axes[0].get_xlabel() == next(iter(extension))
    for row in rows.to_dicts():
        settings = {name: row[name] for name in [*grid, "seed"]}
        assert row["exists"] == ss.solve(ss.generate(**settings)).found
    with pytest.raises(ss.InputError, match="not supported"):
        ss.study(grid, 1, measures="ties")

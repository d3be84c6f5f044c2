"""A real scheduler and two worker processes, on loopback."""

import os
from dataclasses import replace

import pandas as pd
import pytest
from distributed import Client, LocalCluster, WorkerPlugin

import smsim
from smsim import cli
from smsim.batch import joint_zones, workers
from smsim.core.fitting.method import Method
from tests.support import ROOT, fittable_problem

MODEL = ROOT / "data/crumbshire/model.toml"


def loopback_cluster(**settings):
    """Dask opens web servers even with no dashboard, so each is stopped as it starts."""
    preload = ["def dask_setup(node): node.http_server.stop()"]
    return LocalCluster(
        host="127.0.0.1",
        scheduler_port=0,
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False, "preload": preload},
        preload=preload,
        threads_per_worker=1,
        **settings,
    )


@pytest.fixture(scope="module")
def cluster():
    with loopback_cluster(n_workers=2, processes=True) as running:
        yield running


def assert_same(here, there):
    assert {path.name for path in here.iterdir()} == {path.name for path in there.iterdir()}
    for path in here.iterdir():
        if path.suffix == ".parquet":
            assert pd.read_parquet(path).equals(pd.read_parquet(there / path.name))
        else:
            assert path.read_bytes() == (there / path.name).read_bytes(), path.name


def test_the_command_gives_identical_files(cluster, tmp_path):
    command = ["run", str(MODEL), "--also", "people.parquet", "intervals.csv", "--out"]
    assert cli.main([*command, str(tmp_path / "here")]) == 0
    assert (
        cli.main([*command, str(tmp_path / "there"), "--scheduler", cluster.scheduler_address]) == 0
    )
    assert_same(tmp_path / "here", tmp_path / "there")
    assert len(list((tmp_path / "there/people.parquet").iterdir())) == 8


@pytest.mark.parametrize("method", ["greg", "anneal"])
def test_the_other_methods(cluster, load, tmp_path, method):
    problem = fittable_problem(0, zones=40, people=60)
    dataset = replace(load("simple"), problem=problem, variables={"y": "y"}, method=Method(method))
    smsim.run(dataset, tmp_path / "here", also=["people.csv"])
    result = smsim.run(
        dataset, tmp_path / "there", also=["people.csv"], scheduler=cluster.scheduler_address
    )
    assert_same(tmp_path / "here", tmp_path / "there")
    pd.testing.assert_frame_equal(result.weights(), getattr(smsim, method)(problem).weights())


def test_households_in_several_batches(cluster, load, tmp_path, monkeypatch):
    dataset, files = load("hearthdale"), ["households.csv", "people.csv"]
    monkeypatch.setattr(joint_zones, "BATCH", 12)
    assert len(joint_zones.batches(dataset.problem.arrays)) == 3
    smsim.run(dataset, tmp_path / "here", also=files)
    smsim.run(dataset, tmp_path / "there", also=files, scheduler=cluster.scheduler_address)
    assert_same(tmp_path / "here", tmp_path / "there")


def test_repetitions(cluster):
    fit = smsim.ipf(fittable_problem(1))
    there = smsim.intervals(
        fit, lambda r: r.gini("y"), repeats=8, scheduler=cluster.scheduler_address
    )
    assert there.equals(smsim.intervals(fit, lambda r: r.gini("y"), repeats=8))


def test_an_interrupted_run_leaves_no_output(cluster, tmp_path):
    def interrupt(share):
        if share > 0.3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        smsim.run(
            MODEL,
            tmp_path / "out",
            also=["people.parquet"],
            scheduler=cluster.scheduler_address,
            progress=interrupt,
        )
    assert all(path.name.startswith(".unfinished") for path in tmp_path.iterdir())


def test_a_worker_killed_midway_changes_nothing(cluster, tmp_path):
    problem, died = fittable_problem(2, 2000, 1600, people=200), tmp_path / "died"

    class DieOnce(WorkerPlugin):
        """The first worker to begin a task after a part has been written ends on the spot."""

        def transition(self, key, start, finish, **_):
            if finish == "executing" and list(tmp_path.glob(".unfinished*/new/parts/*")):
                try:
                    died.touch(exist_ok=False)
                except FileExistsError:
                    return
                os._exit(1)

    with Client(cluster, set_as_default=False) as client:
        client.register_plugin(DieOnce(), name="die once")
    scheduler = cluster.scheduler_address
    smsim.run(problem, tmp_path / "there", also=["people.parquet"], scheduler=scheduler)
    smsim.run(problem, tmp_path / "here", also=["people.parquet"])
    assert died.exists()
    assert_same(tmp_path / "here", tmp_path / "there")


def test_an_address_that_is_none(tmp_path, monkeypatch):
    monkeypatch.setattr(workers, "PATIENCE", 1)
    with pytest.raises(smsim.InputError, match="No scheduler answers"):
        smsim.run(MODEL, tmp_path / "out", scheduler="nonsense://")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("lost", "message"), [("worker", "no workers"), ("scheduler", "was lost")])
def test_losing_the_last_worker_or_the_scheduler(monkeypatch, lost, message):
    with (
        loopback_cluster(n_workers=1, processes=False, protocol="tcp://") as small,
        workers.workers(small.scheduler_address) as pool,
    ):
        results = pool.map(pow, 2, range(3))
        assert next(results) == 1
        small.sync(small.workers[0].close if lost == "worker" else small.scheduler.close)
        monkeypatch.setattr(workers, "PATIENCE", 1)
        with pytest.raises(smsim.InputError, match=message):
            list(results)
        small.scheduler_comm.timeout = 0.1  # or the cluster waits to say goodbye to its scheduler

"""Worker processes end with the run, however it ends."""

import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

import smsim
from smsim.batch import workers
from smsim.batch.workers import Processes, in_a_process
from smsim.core.cores import Cores
from tests.support import ROOT

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals")

PARENT = """
import os, time
from smsim.batch.workers import Cores, Processes
Cores.count = 1
for worker in Processes().map(lambda *_: os.getpid(), None, [1, 2]):
    print(worker, flush=True)
    time.sleep(600)
"""


def test_a_killed_worker_is_explained(monkeypatch):
    monkeypatch.setattr(Cores, "count", 1)

    def work(_, number):
        os.kill(os.getpid(), number)
        return signal.SIGINT in signal.pthread_sigmask(signal.SIG_BLOCK, [])

    results = Processes().map(work, None, [signal.SIGINT, 0, signal.SIGKILL])
    assert next(results)  # Ctrl-C is for the parent, from the moment that a worker starts
    with pytest.raises(smsim.InputError, match="worker process was killed"):
        list(results)


def test_workers_do_not_outlive_a_killed_parent():
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-c", PARENT], cwd=ROOT, **pipes) as parent:
        try:
            worker = psutil.Process(int(parent.stdout.readline()))
        finally:
            parent.kill()
    deadline = time.monotonic() + 60
    try:
        while worker.status() != psutil.STATUS_ZOMBIE:
            if time.monotonic() > deadline:
                worker.kill()
                pytest.fail("The worker lives on.")
            time.sleep(0.05)
    except psutil.NoSuchProcess:
        pass


def test_work_in_a_process_is_ended_when_its_watcher_raises():
    def work(progress):
        progress(float(os.getpid()))
        time.sleep(600)

    def watch(share):
        if share:
            raise TimeoutError(int(share))

    with pytest.raises(TimeoutError) as stop:
        in_a_process(work, watch)
    assert not psutil.pid_exists(stop.value.args[0])


def test_bad_input_in_a_process_keeps_its_message():
    with pytest.raises(smsim.InputError, match="The seed"):
        in_a_process(lambda _: smsim.anneal(smsim.datasets.load("simple").problem, -1))


def test_work_waits_its_turn_and_never_runs_in_the_callers_process(monkeypatch):
    monkeypatch.setattr(Cores, "count", 1)
    monkeypatch.setattr(workers, "_queue", ["running", "waiting"])
    told = []

    def one_finishes(ahead):
        told.append(ahead)
        workers._queue.pop(0)

    assert in_a_process(lambda _: os.getpid(), while_queueing=one_finishes) != os.getpid()
    assert told == [2, 1]
    assert workers._queue == []


def test_work_that_is_given_up_leaves_the_queue(monkeypatch):
    monkeypatch.setattr(Cores, "count", 1)
    monkeypatch.setattr(workers, "_queue", ["running"])

    def give_up(_):
        raise TimeoutError

    with pytest.raises(TimeoutError):
        in_a_process(lambda _: 1, while_queueing=give_up)
    assert workers._queue == ["running"]

"""Where the documented servers listen, and by what names."""

import re
import shlex
import socket
import subprocess
import sys

import psutil
from distributed import Client

from smsim import cli
from smsim.ui.server import launch
from tests.support import ROOT


def test_sharing_answers_to_this_computers_names_alone(monkeypatch):
    flags = []
    monkeypatch.setattr(launch.cli, "main", lambda given, **_: flags.extend(given))
    monkeypatch.setattr(launch, "_addresses", lambda: ["10.7.0.4", "172.17.0.1"])
    monkeypatch.setattr(socket, "gethostname", lambda: "Lab7.example.org")
    monkeypatch.setenv("STREAMLIT_SERVER_ALLOWED_HOSTS", "class.example.org")
    cli.main(["app", "--share"])
    assert {flag.partition("=")[2] for flag in flags if "allowedHosts" in flag} == {
        *("localhost", "127.0.0.1", "::1", "10.7.0.4", "172.17.0.1"),
        *("lab7.example.org", "lab7", "lab7.local", "class.example.org"),
    }


def test_the_documented_dask_commands_listen_on_loopback_alone(tmp_path):
    text = (ROOT / "docs/performance.md").read_text(encoding="utf-8")
    scheduler, worker = re.findall("^dask .*", text, re.M)
    for command in (scheduler, worker):  # so that a failure opens nothing to the network
        assert "--host 127.0.0.1" in command and "--dashboard-address 127.0.0.1:" in command
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    commands = [
        scheduler.replace(":8787", ":0") + f" --port {port}",
        worker.replace(":8786", f":{port}").replace("--nworkers 2", "--nworkers 1"),
    ]
    started = [
        psutil.Popen(
            [sys.executable, "-m", *shlex.split(command)], cwd=tmp_path, stderr=subprocess.DEVNULL
        )
        for command in commands
    ]
    try:
        with Client(f"tcp://127.0.0.1:{port}", timeout=90, set_as_default=False) as client:
            client.wait_for_workers(1, timeout=90)
        listening = [
            connection.laddr.ip
            for process in [*started, *started[1].children(recursive=True)]
            for connection in process.net_connections()
            if connection.status == psutil.CONN_LISTEN
        ]
    finally:
        for process in [*started, *started[1].children(recursive=True)]:
            process.kill()
        psutil.wait_procs(started)
    # The scheduler and the worker have two each, and the worker's nanny has one.
    assert listening == ["127.0.0.1"] * 5

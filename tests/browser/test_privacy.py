"""Whom a real server answers, and what it keeps."""

import http.client
import json
import os
import socket
import subprocess
import sys
import time
from types import SimpleNamespace

import pytest

from tests.browser.driver import settle, upload
from tests.support import ROOT

SURVEY = "age,pay,remark\n" + f"young,1,{'x' * 9000}\nold,2,y\n" * 150  # over 1 MB
FILES = {"private_survey.csv": SURVEY, "private_age.csv": "zone,young,old\nA,3,5\nB,4,2"}
HANDSHAKE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
}


def until(condition):
    deadline = time.monotonic() + 45
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.2)
    return True


def status(port, path, headers):
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=60)
    try:
        connection.request("GET", path, headers=headers)
        return connection.getresponse().status
    except ConnectionRefusedError:
        return None
    finally:
        connection.close()


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    folder = tmp_path_factory.mktemp("server")
    flags = [f"--server.port={port}", "--server.headless=true", "--server.disconnectedSessionTTL=6"]
    with subprocess.Popen(
        [sys.executable, "-m", "tests.browser.watched", ROOT / "app.py", *flags],
        cwd=folder,
        env={**os.environ, "PYTHONPATH": str(ROOT), "SMSIM_CACHE_DIR": str(folder)},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    ) as process:

        def facts():
            print(file=process.stdin, flush=True)
            return json.loads(next(line for line in process.stdout if line.startswith("{")))

        try:
            assert until(lambda: status(port, "/_stcore/health", {}) == 200)
            yield SimpleNamespace(port=port, address=f"http://127.0.0.1:{port}", facts=facts)
        finally:
            process.kill()


@pytest.mark.parametrize(
    ("host", "origin", "welcome"),
    [
        ("127.0.0.1", "elsewhere.invalid", False),  # before any page has run
        ("127.0.0.1", "[", False),
        ("elsewhere.invalid", "elsewhere.invalid", False),
        ("localhost.elsewhere.invalid", "localhost.elsewhere.invalid", False),
        ("127.0.0.1", "127.0.0.1", True),
        ("localhost", "localhost", True),
        ("[::1]", "[::1]", True),
    ],
)
def test_whom_it_answers(server, host, origin, welcome):
    headers = {"Host": f"{host}:{server.port}", "Origin": f"http://{origin}:{server.port}"}
    assert status(server.port, "/_stcore/stream", headers | HANDSHAKE) == (101 if welcome else 403)
    assert status(server.port, "/", headers) == (200 if welcome else 403)
    assert server.facts()["look-ups"] == 0


def given(files):
    return [{"name": n, "mimeType": "text/csv", "buffer": t.encode()} for n, t in files.items()]


def follow(page, link):
    page.get_by_test_id("stSidebarNav").get_by_role("link", name=link).click()
    page.get_by_role("heading", name=link).first.wait_for()
    settle(page)


def duplicate(page, address):
    """A tab that starts with this one's storage, as the browser's Duplicate gives."""
    with page.expect_popup() as coming:
        page.evaluate("address => { window.open(address) }", address)
    return coming.value


def work(page, server):
    page.goto(f"{server.address}/your_data")
    upload(page, given(FILES))
    with page.expect_download() as coming:
        page.get_by_role("button", name="Save model.toml").click()
    assert "private_survey.csv" in coming.value.path().read_text()
    facts = server.facts()
    assert {"Dataset", "File", "Grid"} <= set(facts["held"])
    assert (facts["uploads"], facts["spooled"]) == (0, 0)


def require_nothing_left(server):
    nothing = {"look-ups": 0, "spooled": 0, "held": [], "uploads": 0, "downloads": 0}
    assert until(lambda: server.facts() == nothing), server.facts()


def test_removing_my_files_leaves_nothing(server, page):
    work(page, server)
    follow(page, "Validate")
    page.get_by_role("tab", name="Outside").click()
    upload(page, given({"private_figures.csv": "zone,figure\nA,1\nB,2"}))
    page.get_by_text("Using private").wait_for()
    twin = duplicate(page, f"{server.address}/your_data")
    twin.get_by_role("button", name="Save project").wait_for()
    follow(page, "Your data")
    page.get_by_role("button", name="Start again").click()
    page.get_by_role("button", name="Remove my files").click()
    page.get_by_role("button", name="Try the example").wait_for()
    twin.get_by_role("button", name="Try the example").wait_for()
    require_nothing_left(server)
    twin.close()


def test_a_closed_tab_leaves_nothing_though_nobody_else_comes(server, page):
    work(page, server)
    page.reload()
    settle(page)
    page.goto(f"{server.address}/_stcore/health")  # to the server, this is a closed tab
    require_nothing_left(server)

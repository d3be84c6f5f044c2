"""A real server on loopback, and Chromium. The benchmarks use these too."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager

from tests.support import ROOT

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
# Chromium takes one list of features, so this repeats Playwright's. The first three are windows
# that nobody sees, which cost a second of processor time for every page.
UNWANTED = [
    *("WebUIOmniboxPopup", "WebUIOmniboxAimPopup", "PreloadTopChromeWebUI"),
    *("AvoidUnnecessaryBeforeUnloadCheckSync", "DestroyProfileOnBrowserClose", "HttpsUpgrades"),
    *("DialMediaRouteProvider", "GlobalMediaControls", "LensOverlay", "MediaRouter", "Translate"),
    *("PaintHolding", "ThirdPartyStoragePartitioning", "RenderDocument", "OptimizationHints"),
]
QUIET.append(f"--disable-features={','.join(UNWANTED)}")


def find_chromium():
    names = (os.environ.get("SMSIM_CHROMIUM", ""), "chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


def launch(playwright):
    return playwright.chromium.launch(executable_path=find_chromium(), args=QUIET)


@contextmanager
def serving(*flags, port=None, **settings):
    """`smsim app`, started in an empty folder. Gives its address and its process."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = port or probe.getsockname()[1]
    with tempfile.TemporaryDirectory() as folder:
        own = {"SMSIM_CACHE_DIR": folder, "STREAMLIT_SERVER_HEADLESS": "true"}
        process = subprocess.Popen(
            [sys.executable, "-m", "smsim", "app", "--port", str(port), *flags],
            cwd=folder,
            env={**os.environ, "PYTHONPATH": str(ROOT), **own, **settings},
            stdout=subprocess.DEVNULL,
        )
        try:
            for _ in range(600):
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                assert process.poll() is None, "the server did not start"
                time.sleep(0.1)
            yield f"http://127.0.0.1:{port}", process
        finally:
            process.kill()
            process.wait()


def settle(page):
    """Wait until the script has run and its charts are drawn."""
    page.wait_for_selector("h1")
    page.wait_for_timeout(300)
    page.wait_for_function(
        """document.querySelector('[data-test-script-state=notRunning]')
        && !document.querySelector('[data-testid=stSkeleton], [data-stale=true]')
        && [...document.querySelectorAll('[data-testid=stPlotlyChart]')]
           .every(chart => chart.querySelector('.main-svg'))"""
    )


def upload(page, files):
    """Each upload gets a new box. Streamlit keeps the old one, hidden, while the script runs."""
    settle(page)
    box = page.locator("input[type=file]").element_handle()
    box.set_input_files(files)
    page.wait_for_function("box => !box.isConnected", arg=box)
    settle(page)


def click_middle(page, shape):
    """Plotly finds what is under the pointer itself, so move there first."""
    shape.scroll_into_view_if_needed()
    box = shape.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x - 1, y)
    page.mouse.move(x, y)
    page.wait_for_timeout(300)
    page.mouse.click(x, y, delay=50)

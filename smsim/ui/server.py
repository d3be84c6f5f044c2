"""Starting the dashboard from any folder."""

import os
import socket

import psutil
from streamlit.web import cli

from smsim.home import HOME
from smsim.ui import uploads

EXPOSED = """Sharing smsim. Anyone who can reach this computer over the network can use it, with no
password and no encryption. They can use its processor and memory, make it download the published
datasets, and take away those datasets. They cannot see its other files, or each other's work.
"""
UPLOADS = """Uploads cross the network unencrypted, and are held in this computer's memory. For a
class, add --no-uploads. For a confidential survey, run smsim on your own computer.
"""


def _addresses() -> list[str]:
    """This computer's addresses on its networks, which need have no way out to the internet."""
    up = {name for name, state in psutil.net_if_stats().items() if state.isup}
    found = [
        own.address
        for name, addresses in psutil.net_if_addrs().items()
        for own in addresses
        if name in up and own.family == socket.AF_INET and not own.address.startswith("127.")
    ]
    # Virtual machines and unconfigured ports usually have these.
    return sorted(found, key=lambda address: address.startswith(("172.", "169.254.")))


def serve(port: int | None, share: bool, no_uploads: bool) -> None:
    """Run until interrupted. Streamlit reads the settings in .streamlit/ beside app.py."""
    flags = [f"--server.address={'0.0.0.0' if share else '127.0.0.1'}"]
    if port is not None:
        flags.append(f"--server.port={port}")
    if no_uploads:
        os.environ[uploads.SWITCH] = "1"
        flags.append("--server.maxUploadSize=1")
    if share:
        print(EXPOSED + ("Uploads are switched off.\n" if no_uploads else UPLOADS), flush=True)
        first, *others = _addresses() or ["localhost"]
        if others:
            print(f"If the class cannot reach {first}, try {' or '.join(others)}.", flush=True)
        # With no address to print, Streamlit would ask a website for this computer's public one.
        flags.append(f"--browser.serverAddress={first}")
    cli.main(["run", str(HOME / "app.py"), *flags], standalone_mode=False)

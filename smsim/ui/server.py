"""Starting the dashboard from any folder."""

import os

from streamlit import net_util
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
        # With no address to print, Streamlit would ask a website for this computer's public one.
        flags.append(f"--browser.serverAddress={net_util.get_internal_ip() or 'localhost'}")
    cli.main(["run", str(HOME / "app.py"), *flags], standalone_mode=False)

"""Starting the dashboard from any folder."""

from streamlit.web import cli

from smsim.home import HOME


def serve(port: int | None) -> None:
    """Run until interrupted. Streamlit reads the settings in .streamlit/ beside app.py."""
    flags = ["--server.address=127.0.0.1"]
    if port is not None:
        flags.append(f"--server.port={port}")
    cli.main(["run", str(HOME / "app.py"), *flags], standalone_mode=False)

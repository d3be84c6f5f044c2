"""The `smsim` command."""

import argparse
import sys
from collections.abc import Sequence

from smsim import __version__, datasets
from smsim.core.errors import InputError, require_choice


def _app(options: argparse.Namespace) -> None:
    from smsim.ui import server

    if options.port is not None and not 0 < options.port < 65536:
        raise InputError(f"The port is {options.port}. Choose one from 1 to 65535.")
    server.serve(options.port)


def _list_data(_: argparse.Namespace) -> None:
    for name, card in datasets.CARDS.items():
        source = datasets.SOURCES.get(name)
        place = "built in" if source is None else source.folder() or f"run: smsim data get {name}"
        print(f"{name:<12}{card.summary}\n{'':<12}({place})")


def _get_data(options: argparse.Namespace) -> None:
    for name in options.names:
        require_choice("dataset", name, datasets.CARDS)
    for name in options.names or datasets.SOURCES:
        datasets.load(name, download=True)
        source = datasets.SOURCES.get(name)
        print(f"{name}: {source.folder() if source else 'built in'}")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "smsim", description="Learn, do and check spatial microsimulation.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=f"smsim {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    app = commands.add_parser("app", help="open the dashboard", allow_abbrev=False)
    app.add_argument("--port", type=int, metavar="N", help="default: the first free one from 8501")
    app.set_defaults(run=_app)

    data = commands.add_parser("data", help="list the datasets, or download some")
    data.set_defaults(run=_list_data)
    get = data.add_subparsers().add_parser("get", help="download datasets for offline use")
    get.add_argument("names", nargs="*", metavar="NAME", help="default: all")
    get.set_defaults(run=_get_data)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. Bad input gives a message and the exit code 2."""
    options = _parser().parse_args(arguments)
    try:
        options.run(options)
    except InputError as error:
        print(f"smsim: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0

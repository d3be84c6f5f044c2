"""The `smsim` command."""

import argparse
import io
import logging
import os
import sys
import textwrap
import time
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import smsim
from smsim import __version__, datasets
from smsim.batch.interval_tables import caution
from smsim.batch.output_files import EXTRAS
from smsim.batch.review import NOTHING, full_review, remedy_effects
from smsim.batch.zone_tables import error_unit
from smsim.core.errors import InputError, InputWarning, require_choice
from smsim.core.problem.variants import doubts
from smsim.core.results.result import count_statuses
from smsim.io.read.census.reader import read_census
from smsim.io.read.options import LAYOUTS, ROLES, Options
from smsim.io.read.source import File
from smsim.io.write.csv_files import guarded
from smsim.model.build import opened
from smsim.stopping import stoppable

SECONDS_BETWEEN_REPORTS = 2
OTHER_MODELS = "or a project or PopulationSim set-up, as a ZIP or a folder"


class _Progress:
    """Says how far long work has got."""

    def __init__(self) -> None:
        self.last_time = time.monotonic()
        self.last_percent = 0

    def __call__(self, share: float) -> None:
        percent = int(100 * share)
        is_due = time.monotonic() - self.last_time > SECONDS_BETWEEN_REPORTS
        if is_due and percent != self.last_percent:
            self.last_time = time.monotonic()
            self.last_percent = percent
            print(f"{percent}% done", file=sys.stderr, end="\r" if sys.stderr.isatty() else "\n")


@contextmanager
def _plain_messages() -> Iterator[None]:
    """Print our warnings as sentences, and keep back the tracebacks that Dask logs."""
    usual = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *rest: Any, **named: Any) -> None:
        if issubclass(category, InputWarning):
            print(message, file=sys.stderr)
        else:
            usual(message, category, *rest, **named)

    logging.getLogger("distributed.client").addFilter(_has_no_traceback)
    with warnings.catch_warnings():
        warnings.simplefilter("default", InputWarning)
        warnings.showwarning = show
        yield


def _has_no_traceback(record: logging.LogRecord) -> bool:
    return not record.exc_info


def _app(options: argparse.Namespace) -> None:
    from smsim.ui.server import launch

    if options.port is not None and not 0 < options.port < 65536:
        raise InputError(f"The port is {options.port}. Choose one from 1 to 65535.")
    launch.serve(options.port, options.share, options.no_uploads, options.model)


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


def _pair(given: str) -> tuple[str, str]:
    heading, equals, value = given.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f'"{given}" needs a heading, then =, then a value')
    return heading, value


def _table(options: argparse.Namespace) -> None:
    given = {key: value for key, value in vars(options).items() if key not in ("run", "path")}
    where: dict[str, list[str]] = {}
    for heading, value in options.where:
        where.setdefault(heading, []).append(value)
    given |= {"where": where, "roles": dict(options.roles)}
    table = read_census(File.at(options.path), Options(**given))
    plan = [note for note in table.notes if note not in table.doubts]
    for line in (*plan, *table.proof, *(f"Check this. {doubt}" for doubt in table.doubts)):
        print(f"{table.name}: {line}", file=sys.stderr)
    counts = table.counts.reset_index(allow_duplicates=True)
    guarded(counts).to_csv(sys.stdout, index=False, lineterminator="\n")


def _wrapped(text: object) -> str:
    return textwrap.fill(str(text), 99, subsequent_indent="  ", break_on_hyphens=False)


def _check(options: argparse.Namespace) -> None:
    dataset = opened(options.model)
    print(*dataset.notes, "", sep="\n", file=sys.stderr)
    result = dataset.method.fit(dataset.problem, _Progress())
    findings = full_review(dataset, result, _Progress())
    print("\n".join(map(_wrapped, findings)) or NOTHING)


def _run(options: argparse.Namespace) -> None:
    dataset = opened(options.model)
    for note in (*dataset.notes, *doubts(dataset.problem)):
        print(note, file=sys.stderr)
    with _plain_messages():
        result = smsim.run(
            dataset,
            options.out,
            also=options.also,
            overwrite=options.overwrite,
            scheduler=options.scheduler,
            progress=_Progress(),
        )
    for finding in remedy_effects(dataset, result):
        print(_wrapped(finding), file=sys.stderr)
    if said := caution(dataset, options.also):
        print(_wrapped(said), file=sys.stderr)
    error = result.metrics()["tae"]
    unit = error_unit(dataset.problem)
    print(f"Zones: {count_statuses(result)}. Total absolute error: {error:,.2f} {unit}.")
    print(f"The simulated results are in {options.out}")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "smsim", description="Learn, do and check spatial microsimulation.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=f"smsim {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    app = commands.add_parser("app", help="open the dashboard")
    app.add_argument("model", nargs="?", metavar="MODEL.toml", help=OTHER_MODELS)
    app.add_argument("--port", type=int, metavar="N", help="default: the first free one from 8501")
    app.add_argument("--share", action="store_true", help="serve others on the network too")
    app.add_argument("--no-uploads", action="store_true", help="switch off every upload box")
    app.set_defaults(run=_app)

    data = commands.add_parser("data", help="list the datasets, or download some")
    data.set_defaults(run=_list_data)
    get = data.add_subparsers().add_parser("get", help="download datasets for offline use")
    get.add_argument("names", nargs="*", metavar="NAME", help="default: all")
    get.set_defaults(run=_get_data)

    table = commands.add_parser("table", help="print a census table as it is understood")
    table.add_argument("path", metavar="FILE")
    table.add_argument("--zone", metavar="HEADING", help="the column that holds the zones")
    table.add_argument("--layout", choices=LAYOUTS)
    for flag, does in (("--keep", "keep, though it looks like a total"), ("--drop", "leave out")):
        meaning = f"a zone or category to {does}; may be repeated"
        table.add_argument(flag, action="append", default=[], metavar="LABEL", help=meaning)
    table.add_argument("--fill", type=float, metavar="N", help="for empty or suppressed cells")
    table.add_argument("--decimal", metavar="MARK", help=". or ,")
    table.add_argument("--encoding", help="such as cp1250")
    table.add_argument("--sheet", metavar="NAME")
    repeated: dict[str, Any] = {"action": "append", "default": []}
    table.add_argument(
        "--where", **repeated, type=_pair, metavar="HEADING=VALUE", help="keep only such rows"
    )
    table.add_argument(
        "--columns", action="extend", nargs="+", default=[], metavar="LABEL",
        help="only these are counts; * stands for any text",
    )  # fmt: skip
    table.add_argument(
        "--role", "--roles", **repeated, dest="roles", type=_pair, metavar="HEADING=ROLE",
        help=", ".join(ROLES),
    )  # fmt: skip
    table.set_defaults(run=_table)

    check = commands.add_parser("check", help="print a model's findings")
    check.add_argument("model", metavar="MODEL.toml", help=OTHER_MODELS)
    check.set_defaults(run=_check)

    run = commands.add_parser("run", help="fit a model, and write its results")
    run.add_argument("model", metavar="MODEL.toml", help=OTHER_MODELS)
    run.add_argument("--out", required=True, metavar="DIR")
    run.add_argument(
        "--also", action="extend", nargs="+", default=[], metavar="FILE", help=", ".join(EXTRAS)
    )
    run.add_argument("--overwrite", action="store_true", help="replace files of the same names")
    run.add_argument("--scheduler", metavar="ADDRESS", help="run on this dask.distributed cluster")
    run.set_defaults(run=_run)
    for command in commands.choices.values():
        command.allow_abbrev = False
    return parser


def _command(arguments: Sequence[str] | None) -> None:
    try:
        options = _parser().parse_args(arguments)
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8")
        options.run(options)
    finally:
        _flush()


def _flush() -> None:
    """Meet a full disk or a closed pipe now, and not again as Python exits."""
    try:
        if sys.stdout:
            sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise


def _explain(error: InputError | MemoryError | OSError) -> str:
    if isinstance(error, MemoryError):
        return (
            "There is not enough memory for this. Close other programs, or use fewer zones, "
            "tables or survey columns."
        )
    if isinstance(error, InputError):
        return str(error)
    return (
        f"{error.filename or 'The output'} could not be used ({error.strerror or error}). Check "
        "that there is room on the disk, and that you may read and write there."
    )


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. Bad input gives a message and the exit code 2."""
    signals: list[int] = []
    try:
        with stoppable(signals):
            _command(arguments)
    except BaseException as error:
        if signals:  # libraries turn an interruption into all kinds of error
            return 128 + signals[0]
        if isinstance(error, KeyboardInterrupt):
            return 130
        if isinstance(error, BrokenPipeError):  # as when piped into head
            return 0
        if not isinstance(error, InputError | MemoryError | OSError):
            raise
        with suppress(OSError):
            print(f"smsim: {_explain(error)}", file=sys.stderr)
        return 2
    return 0

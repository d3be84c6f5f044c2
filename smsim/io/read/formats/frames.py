"""What the readers of formats share."""

from dataclasses import dataclass, field

import pandas as pd

from smsim.core.errors import InputError, listing, require_choice
from smsim.io.read.formats.value_labels import Labels
from smsim.io.read.source import File

CHUNK = 2**24  # bytes that are unpacked at a time to check a file's size
#: A cover sheet or a list of notes is far smaller than the table, so it is passed over.
LARGE_SHARE = 0.5


@dataclass(frozen=True, eq=False)
class Frame:
    """The table in a file whose columns have names and types."""

    table: pd.DataFrame
    #: by a column's place, where it has value labels or missing-value codes
    labels: dict[int, Labels] = field(default_factory=dict)


@dataclass(frozen=True)
class Request:
    """What to read from a file. A format ignores whatever does not apply to it."""

    sheet: str | None = None
    encoding: str | None = None
    #: None for all of them
    columns: list[str] | None = None


@dataclass(frozen=True)
class Extent:
    """What a file declares of its size, which can be learnt without reading its rows."""

    rows: int
    headings: list[str]


def choose_part(
    file: File, sizes: dict[str, int], wanted: str | None, noun: str, notes: list[str]
) -> str:
    """The name of the sheet or object that was asked for, or else of the first large one."""
    if wanted is not None:
        require_choice(f"{noun} in {file.name} called", wanted, sizes)
        return wanted
    filled = [name for name, size in sizes.items() if size]
    if not filled:
        raise InputError(f"{file.name} holds no table. Check that it is the right file.")
    large = LARGE_SHARE * max(sizes.values())
    chosen = next(name for name in filled if sizes[name] >= large)
    if others := [name for name in filled if name != chosen]:
        notes.append(f'Read the {noun} "{chosen}", not {listing(others)}. Give a sheet to change.')
    return chosen

"""The formats whose columns have names and types, and how each is recognised.

To add one, write a module with a function `read`, and list it in `FORMATS`.
"""

from collections.abc import Callable
from dataclasses import dataclass

from smsim.io.read.formats import parquet, rfiles, spreadsheets, spss_stata
from smsim.io.read.formats.frames import Extent, Frame, Request
from smsim.io.read.source import File


@dataclass(frozen=True)
class Format:
    #: as in "survey.sav could not be read as an SPSS file"
    title: str
    suffixes: tuple[str, ...]
    #: given the file, what to read, and a list to which it may add notes
    read: Callable[[File, Request, list[str]], Frame]
    #: given the file and its encoding. Only for a format that can read some columns alone.
    extent: Callable[[File, str | None], Extent] | None = None
    #: first bytes that show the format, whatever the file is called
    signatures: tuple[bytes, ...] = ()


FORMATS = (
    Format("Parquet", (".parquet",), parquet.read, parquet.extent, signatures=(b"PAR1",)),
    Format("an SPSS file", (".sav", ".zsav"), spss_stata.read, spss_stata.extent),
    Format("a Stata file", (".dta",), spss_stata.read, spss_stata.extent),
    Format("an R file", rfiles.SUFFIXES, rfiles.read),
)


def _format_of(file: File) -> Format | None:
    for known in FORMATS:
        if file.suffix in known.suffixes or file.opening.startswith(known.signatures):
            return known
    return None


def read_frame(
    file: File,
    notes: list[str],
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    columns: list[str] | None = None,
) -> Frame | None:
    """The table in a file of one of the `FORMATS`, or None for any other file."""
    known = _format_of(file)
    if known is None:
        return None
    with file.parsing(known.title):
        return known.read(file, Request(sheet, encoding, columns), notes)


def extent(file: File, encoding: str | None) -> Extent | None:
    """The rows and the headings that a file declares, or None if its format declares none."""
    known = _format_of(file)
    if known is None or known.extent is None:
        return None
    with file.parsing(known.title):
        return known.extent(file, encoding)


def is_text(file: File) -> bool:
    """Whether it will be read as text with separators, being in no other format."""
    return not (_format_of(file) or spreadsheets.is_spreadsheet(file) or file.suffix == ".zip")

"""From a file's bytes to text, in the encodings that people save files in."""

import codecs
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager

from smsim.core.errors import InputError
from smsim.io.read.source import File

PIECE = 2**22  # characters that are decoded at a time, so that a large file is never held whole
LONGEST_LINE = 2**24  # characters. A file with a longer line is no table, and would fill the memory

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
BYTES_EXAMINED = 400
#: In UTF-16, every other byte of digits, separators and Latin letters is zero. They are most of
#: any table.
UTF16_SHARE_OF_ZEROS = 0.7
#: Text may have a stray control character or two. In pictures and programs they are common.
CONTROL_BYTE = re.compile(b"[\0-\x08\x0e-\x19]")
STRAY_CONTROL_BYTES = 2
BINARY_SHARE_OF_CONTROL_BYTES = 0.05

# Python's "surrogateescape" keeps a byte that is not UTF-8 as the character 0xDC00 + the byte.
ESCAPE_BASE = 0xDC00
ESCAPED_BYTE = re.compile("[\udc80-\udcff]")
ESCAPED_NO_BREAK_SPACE = "\udca0"
NOT_IN_WINDOWS_1252 = re.compile("[\udc81\udc8d\udc8f\udc90\udc9d]")
#: Western words have an accent here and there. Other scripts give whole words of escaped bytes.
ANOTHER_SCRIPT = re.compile(
    "[\udc80-\udcff][^\0-\x7f]{3}|(?<![A-Za-z\udc80-\udcff])[\udca1-\udcff]{2,}(?![\\w\udc80-\udcff])"
)
CONTEXT = 8  # characters that a note quotes on each side of an accent


def _evident_encoding(file: File) -> str | None:
    """The encoding that the first bytes show, or None if it is UTF-8 or a code page."""
    opening = file.opening[:BYTES_EXAMINED]
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if opening.startswith(mark):
            return encoding
    for encoding, high_bytes in (("utf-16-le", opening[1::2]), ("utf-16-be", opening[::2])):
        if any(opening) and high_bytes.count(0) > UTF16_SHARE_OF_ZEROS * len(high_bytes):
            return encoding
    allowed = BINARY_SHARE_OF_CONTROL_BYTES * len(opening) + STRAY_CONTROL_BYTES
    if len(CONTROL_BYTE.findall(opening)) > allowed:
        raise InputError(f"{file.name} is not a table. Give a CSV, xlsx, ods or Parquet file.")
    return None


@contextmanager
def _explaining_faults(file: File, encoding: str | None) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (LookupError, ValueError) as error:
        raise InputError(
            f'{file.name} cannot be read in the encoding "{encoding}" ({error}). Name another, '
            'such as "cp1250", or save the file as "CSV UTF-8".'
        ) from error


def _windows_letter(escaped: re.Match[str]) -> str:
    return bytes([ord(escaped[0]) - ESCAPE_BASE]).decode("cp1252")


class _WindowsFallback:
    """Reads the bytes of one file that are not UTF-8 as Windows-1252, and notes that once."""

    def __init__(self, file_name: str, notes: list[str]) -> None:
        self._file_name = file_name
        self._notes = notes
        self._noted = False

    def apply(self, text: str, rows_above: int = 0) -> str:
        """The text, with a letter in place of each escaped byte."""
        first = None if text.isascii() else ESCAPED_BYTE.search(text)
        if not first:
            return text
        self._require_western(text, rows_above)
        text = ESCAPED_BYTE.sub(_windows_letter, text)
        if not self._noted:
            around = text[max(first.start() - CONTEXT, 0) : first.end() + CONTEXT]
            self._notes.append(
                f'Read as Windows-1252, as in "{" ".join(around.split())}". If that is garbled, '
                "give the encoding."
            )
            self._noted = True
        return text

    def _require_western(self, text: str, rows_above: int) -> None:
        # Runs of no-break spaces indent labels, and must not pass for words of another script.
        spaced = text.replace(ESCAPED_NO_BREAK_SPACE, " ")
        foreign = ANOTHER_SCRIPT.search(spaced) or NOT_IN_WINDOWS_1252.search(text)
        if foreign:
            row = rows_above + len(re.findall("\r\n?|\n", text[: foreign.start()])) + 1
            raise InputError(
                f"{self._file_name}, row {row}: the text is in an encoding that the file does not "
                'name. Save it as "CSV UTF-8", or give its encoding, such as "cp1251".'
            )


def decode(file: File, encoding: str | None, notes: list[str]) -> str:
    """A file's whole text. UTF-8, UTF-16 and Windows-1252 are found; others have to be named."""
    encoding = encoding or _evident_encoding(file)
    if encoding:
        with _explaining_faults(file, encoding):
            return file.data.decode(encoding).removeprefix("\ufeff")
    text = file.data.decode("utf-8-sig", "surrogateescape")
    return _WindowsFallback(file.name, notes).apply(text)


def _codec_for_stream(file: File, encoding: str | None) -> str:
    """Python streams UTF-16 or UTF-32 that has no byte-order mark only if told the order."""
    codec = codecs.lookup(encoding or "utf-8-sig").name
    if codec in BYTE_ORDER_MARKS.values() and not file.opening.startswith(tuple(BYTE_ORDER_MARKS)):
        return f"{codec}-le"
    return codec


def decode_in_pieces(file: File, encoding: str | None, notes: list[str]) -> Iterator[str]:
    """The text that `decode` gives, in pieces that each hold whole lines."""
    if file.size <= PIECE:
        yield decode(file, encoding, notes)
        return
    encoding = encoding or _evident_encoding(file)
    fallback = _WindowsFallback(file.name, notes)
    rows_above = 0
    with _explaining_faults(file, encoding), file.stream() as stream:
        errors = "strict" if encoding else "surrogateescape"
        lines = io.TextIOWrapper(stream, _codec_for_stream(file, encoding), errors)
        while piece := lines.read(PIECE):
            rest_of_line = lines.readline(LONGEST_LINE)
            if len(rest_of_line) == LONGEST_LINE:
                raise InputError(
                    f"{file.name} has a line of more than {LONGEST_LINE:,} characters, which is "
                    "the limit. Check that it is a table, with a line for each row."
                )
            piece += rest_of_line
            if not rows_above:
                piece = piece.removeprefix("\ufeff")
            yield piece if encoding else fallback.apply(piece, rows_above)
            rows_above += piece.count("\n")
